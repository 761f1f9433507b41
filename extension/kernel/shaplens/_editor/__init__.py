"""What the VS Code extension runs in a kernel, which need not have this package.

The extension sends the text of this folder, `_objects`, `errors` and `_framing` with each request.
"""
