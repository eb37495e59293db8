"""Files that become plain tables without GDAL: text, xlsx and the planning tools' exports."""
