"""The templates of the browser's pages, and what fills them."""
