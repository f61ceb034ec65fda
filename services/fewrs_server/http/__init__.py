"""The web application: its guards, routes, answers and OpenAPI document."""
