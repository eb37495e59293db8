"""The desktop: menu, results panel and map tool. It calls the core and solves nothing itself."""
