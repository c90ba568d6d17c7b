"""Reading problems and plans. A file goes through `text`, `containers` and `layouts` to a draft, which is finished."""
