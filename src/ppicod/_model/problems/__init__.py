"""Problems: their ranks, dense or sparse, their names and limits, and the goal that codes are judged by."""
