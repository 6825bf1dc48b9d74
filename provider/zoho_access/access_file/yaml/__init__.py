"""YAML as text, trees and edits. It knows nothing of access."""
