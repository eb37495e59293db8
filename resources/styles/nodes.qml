<?xml version="1.0" encoding="UTF-8"?>
<!-- Small enough to leave the roads in view. -->
<qgis version="3.22.0" styleCategories="Symbology">
  <renderer-v2 type="categorizedSymbol" attr="centroid" symbollevels="0">
    <categories>
      <category value="0" label="Node" symbol="0" render="true"/>
      <category value="1" label="Centroid" symbol="1" render="true"/>
    </categories>
    <symbols>
      <symbol name="0" type="marker" alpha="1">
        <layer class="SimpleMarker" enabled="1" pass="0">
          <Option type="Map">
            <Option type="QString" name="name" value="circle"/>
            <Option type="QString" name="color" value="86,97,109,255"/>
            <Option type="QString" name="outline_style" value="no"/>
            <Option type="QString" name="size" value="0.7"/>
          </Option>
        </layer>
      </symbol>
      <symbol name="1" type="marker" alpha="1">
        <layer class="SimpleMarker" enabled="1" pass="0">
          <Option type="Map">
            <Option type="QString" name="name" value="circle"/>
            <Option type="QString" name="color" value="0,120,90,255"/>
            <Option type="QString" name="outline_style" value="no"/>
            <Option type="QString" name="size" value="2"/>
          </Option>
        </layer>
      </symbol>
    </symbols>
  </renderer-v2>
</qgis>
