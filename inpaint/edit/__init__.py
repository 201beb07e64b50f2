"""The editor: a local server, and the page that it serves. The pixels are the work of the layers below."""
