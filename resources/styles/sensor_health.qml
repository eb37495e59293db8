<?xml version="1.0" encoding="UTF-8"?>
<!-- Each sensor on the right-hand side of its traffic; faulty ones larger, on top and always labelled. -->
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="1">
  <renderer-v2 type="categorizedSymbol" attr="state" symbollevels="1">
    <categories>
      <category value="ok" label="No fault" symbol="0" render="true"/>
      <category value="weak" label="Weak" symbol="1" render="true"/>
      <category value="outage" label="Outage" symbol="2" render="true"/>
      <category value="silent" label="Silent" symbol="3" render="true"/>
    </categories>
    <symbols>
      <symbol name="0" type="marker" alpha="1">
        <layer class="SimpleMarker" enabled="1" pass="0">
          <Option type="Map">
            <Option type="QString" name="name" value="circle"/>
            <Option type="QString" name="color" value="0,73,130,255"/>
            <Option type="QString" name="outline_color" value="255,255,255,255"/>
            <Option type="QString" name="outline_width" value="0.3"/>
            <Option type="QString" name="size" value="2.2"/>
          </Option>
          <data_defined_properties>
            <Option type="Map">
              <Option type="QString" name="type" value="collection"/>
              <Option type="Map" name="properties">
                <Option type="Map" name="offset">
                  <Option type="bool" name="active" value="true"/>
                  <Option type="int" name="type" value="3"/>
                  <Option type="QString" name="expression" value="array(coalesce(1.4 * cos(radians(&quot;angle&quot;)), 0), coalesce(1.4 * sin(radians(&quot;angle&quot;)), 0))"/>
                </Option>
              </Option>
            </Option>
          </data_defined_properties>
        </layer>
      </symbol>
      <symbol name="1" type="marker" alpha="1">
        <layer class="SimpleMarker" enabled="1" pass="1">
          <Option type="Map">
            <Option type="QString" name="name" value="triangle"/>
            <Option type="QString" name="color" value="230,159,0,255"/>
            <Option type="QString" name="outline_color" value="255,255,255,255"/>
            <Option type="QString" name="outline_width" value="0.3"/>
            <Option type="QString" name="size" value="4.6"/>
          </Option>
          <data_defined_properties>
            <Option type="Map">
              <Option type="QString" name="type" value="collection"/>
              <Option type="Map" name="properties">
                <Option type="Map" name="offset">
                  <Option type="bool" name="active" value="true"/>
                  <Option type="int" name="type" value="3"/>
                  <Option type="QString" name="expression" value="array(coalesce(1.4 * cos(radians(&quot;angle&quot;)), 0), coalesce(1.4 * sin(radians(&quot;angle&quot;)), 0))"/>
                </Option>
              </Option>
            </Option>
          </data_defined_properties>
        </layer>
      </symbol>
      <symbol name="2" type="marker" alpha="1">
        <layer class="SimpleMarker" enabled="1" pass="1">
          <Option type="Map">
            <Option type="QString" name="name" value="diamond"/>
            <Option type="QString" name="color" value="179,38,30,255"/>
            <Option type="QString" name="outline_color" value="255,255,255,255"/>
            <Option type="QString" name="outline_width" value="0.3"/>
            <Option type="QString" name="size" value="5"/>
          </Option>
          <data_defined_properties>
            <Option type="Map">
              <Option type="QString" name="type" value="collection"/>
              <Option type="Map" name="properties">
                <Option type="Map" name="offset">
                  <Option type="bool" name="active" value="true"/>
                  <Option type="int" name="type" value="3"/>
                  <Option type="QString" name="expression" value="array(coalesce(1.4 * cos(radians(&quot;angle&quot;)), 0), coalesce(1.4 * sin(radians(&quot;angle&quot;)), 0))"/>
                </Option>
              </Option>
            </Option>
          </data_defined_properties>
        </layer>
      </symbol>
      <symbol name="3" type="marker" alpha="1">
        <layer class="SimpleMarker" enabled="1" pass="1">
          <Option type="Map">
            <Option type="QString" name="name" value="square"/>
            <Option type="QString" name="color" value="20,20,20,255"/>
            <Option type="QString" name="outline_color" value="255,255,255,255"/>
            <Option type="QString" name="outline_width" value="0.3"/>
            <Option type="QString" name="size" value="3.6"/>
          </Option>
          <data_defined_properties>
            <Option type="Map">
              <Option type="QString" name="type" value="collection"/>
              <Option type="Map" name="properties">
                <Option type="Map" name="offset">
                  <Option type="bool" name="active" value="true"/>
                  <Option type="int" name="type" value="3"/>
                  <Option type="QString" name="expression" value="array(coalesce(1.4 * cos(radians(&quot;angle&quot;)), 0), coalesce(1.4 * sin(radians(&quot;angle&quot;)), 0))"/>
                </Option>
              </Option>
            </Option>
          </data_defined_properties>
        </layer>
      </symbol>
    </symbols>
  </renderer-v2>
  <labeling type="simple">
    <settings>
      <text-style fieldName="sensor_id" fontSize="8" fontSizeUnit="Point" fontWeight="75" textColor="20,20,20,255" textOpacity="1">
        <text-buffer bufferDraw="1" bufferSize="0.7" bufferSizeUnits="MM" bufferColor="255,255,255,255" bufferOpacity="0.9" bufferNoFill="0"/>
      </text-style>
      <placement placement="6" dist="2.8" distUnits="MM" priority="6" predefinedPositionOrder="TR,TL,BR,BL,R,L,TSR,BSR"/>
      <rendering drawLabels="1" obstacle="1" obstacleFactor="1"/>
      <dd_properties>
        <Option type="Map">
          <Option type="QString" name="type" value="collection"/>
          <Option type="Map" name="properties">
            <Option type="Map" name="PredefinedPositionOrder">
              <Option type="bool" name="active" value="true"/>
              <Option type="int" name="type" value="3"/>
              <Option type="QString" name="expression" value="array('R,TR,BR', 'B,BR,BL', 'L,TL,BL', 'T,TR,TL')[floor((&quot;angle&quot; + 45) / 90) % 4]"/>
            </Option>
            <Option type="Map" name="AlwaysShow">
              <Option type="bool" name="active" value="true"/>
              <Option type="int" name="type" value="3"/>
              <Option type="QString" name="expression" value="&quot;state&quot; &lt;&gt; 'ok'"/>
            </Option>
            <Option type="Map" name="Priority">
              <Option type="bool" name="active" value="true"/>
              <Option type="int" name="type" value="3"/>
              <Option type="QString" name="expression" value="if(&quot;state&quot; = 'ok', 4, 10)"/>
            </Option>
            <Option type="Map" name="Color">
              <Option type="bool" name="active" value="true"/>
              <Option type="int" name="type" value="3"/>
              <Option type="QString" name="expression" value="if(&quot;state&quot; = 'ok', '70,82,96', '179,38,30')"/>
            </Option>
            <Option type="Map" name="Size">
              <Option type="bool" name="active" value="true"/>
              <Option type="int" name="type" value="3"/>
              <Option type="QString" name="expression" value="if(&quot;state&quot; = 'ok', 7, 10)"/>
            </Option>
          </Option>
        </Option>
      </dd_properties>
    </settings>
  </labeling>
</qgis>
