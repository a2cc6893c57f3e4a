"""One module for each page. Streamlit would run files in a folder named `pages` without passing through app.py."""
