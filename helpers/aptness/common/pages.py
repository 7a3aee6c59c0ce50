"""A self-contained HTML page. Whatever it holds, it can run no script and fetch nothing."""

from html import escape

_PAGE = """<!doctype html>
<html lang="en"><head><meta charset="utf-8"><title>{title}</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; form-action 'none'">
<style>
body {{ font: 16px/1.5 system-ui, sans-serif; color: #222; max-width: 62rem; margin: 2rem auto;
       padding: 0 1rem; overflow-wrap: anywhere }}
img {{ max-width: 100% }}
table {{ border-collapse: collapse; margin: 1rem 0 }}
th, td {{ padding: .2rem .7rem; text-align: right; border-bottom: 1px solid #ddd;
         overflow-wrap: break-word }}
pre {{ background: #f3f3f3; padding: .5rem; white-space: pre-wrap }}
{style}</style></head><body>{body}</body></html>
"""


def page(title: str, body: str, style: str = "") -> str:
    return _PAGE.format(title=escape(title), body=body, style=style)
