"""XLSX, XLS and ODS: what their sheets show, and which sheets make up an instance."""
