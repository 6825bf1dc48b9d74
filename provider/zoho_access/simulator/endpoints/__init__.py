"""One module for each kind of object. A handler takes the org, the request and the ids in the path."""
