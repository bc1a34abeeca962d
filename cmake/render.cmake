# fray_render: GL contexts and drawing.
