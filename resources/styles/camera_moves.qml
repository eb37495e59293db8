<?xml version="1.0" encoding="UTF-8"?>
<!-- The move of a camera: a dashed line from its old site, with an arrow that points to the new one. -->
<qgis version="3.22.0" styleCategories="Symbology">
  <renderer-v2 type="singleSymbol" symbollevels="0">
    <symbols>
      <symbol name="0" type="line" alpha="1">
        <layer class="SimpleLine" enabled="1" pass="0">
          <Option type="Map">
            <Option type="QString" name="line_color" value="123,50,148,255"/>
            <Option type="QString" name="line_style" value="dash"/>
            <Option type="QString" name="line_width" value="0.4"/>
            <Option type="QString" name="line_width_unit" value="MM"/>
          </Option>
        </layer>
        <layer class="MarkerLine" enabled="1" pass="0">
          <Option type="Map">
            <Option type="QString" name="placement" value="centralpoint"/>
            <Option type="QString" name="rotate" value="1"/>
          </Option>
          <symbol name="@0@1" type="marker" alpha="1">
            <layer class="SimpleMarker" enabled="1" pass="0">
              <Option type="Map">
                <Option type="QString" name="name" value="filled_arrowhead"/>
                <Option type="QString" name="color" value="123,50,148,255"/>
                <Option type="QString" name="outline_style" value="no"/>
                <Option type="QString" name="size" value="3.5"/>
                <Option type="QString" name="size_unit" value="MM"/>
              </Option>
            </layer>
          </symbol>
        </layer>
      </symbol>
    </symbols>
  </renderer-v2>
</qgis>
