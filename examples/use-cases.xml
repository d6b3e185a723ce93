<?xml version="1.0" encoding="UTF-8"?>
<LFBLibrary xmlns="urn:ietf:params:xml:ns:forces:lfbmodel:1.1" provides="UseCases">
  <description>
    The LFB on which the use cases of RFC 5810 appendix D work. The RFC gives its components,
    but no class ID or name, and no names for the rows of its tables.
  </description>
  <dataTypeDefs>
    <dataTypeDef>
      <name>Row1</name>
      <synopsis>A row of table1</synopsis>
      <struct>
        <component componentID="1">
          <name>t1</name>
          <synopsis>A number</synopsis>
          <typeRef>uint32</typeRef>
        </component>
        <component componentID="2">
          <name>t2</name>
          <synopsis>The key: an index into table2</synopsis>
          <typeRef>uint32</typeRef>
        </component>
      </struct>
    </dataTypeDef>
    <dataTypeDef>
      <name>Row2</name>
      <synopsis>A row of table2</synopsis>
      <struct>
        <component componentID="1">
          <name>j1</name>
          <synopsis>The first half of the key</synopsis>
          <typeRef>uint32</typeRef>
        </component>
        <component componentID="2">
          <name>j2</name>
          <synopsis>The second half of the key</synopsis>
          <typeRef>uint32</typeRef>
        </component>
      </struct>
    </dataTypeDef>
    <dataTypeDef>
      <name>Row3</name>
      <synopsis>A row of table3</synopsis>
      <struct>
        <component componentID="1">
          <name>someid</name>
          <synopsis>A number</synopsis>
          <typeRef>uint32</typeRef>
        </component>
        <component componentID="2">
          <name>name</name>
          <synopsis>A text of any length</synopsis>
          <typeRef>string</typeRef>
        </component>
      </struct>
    </dataTypeDef>
    <dataTypeDef>
      <name>Row4</name>
      <synopsis>A row of table4</synopsis>
      <struct>
        <component componentID="1">
          <name>j1</name>
          <synopsis>The key</synopsis>
          <typeRef>uint32</typeRef>
        </component>
        <component componentID="2">
          <name>j2</name>
          <synopsis>A number</synopsis>
          <typeRef>uint32</typeRef>
        </component>
        <component componentID="3">
          <name>j3</name>
          <synopsis>A number</synopsis>
          <typeRef>uint32</typeRef>
        </component>
        <component componentID="4">
          <name>j4</name>
          <synopsis>A number</synopsis>
          <typeRef>uint32</typeRef>
        </component>
      </struct>
    </dataTypeDef>
    <dataTypeDef>
      <name>Type-X</name>
      <synopsis>A row of the tables inside table5</synopsis>
      <struct>
        <component componentID="1">
          <name>x1</name>
          <synopsis>The key</synopsis>
          <typeRef>uint32</typeRef>
        </component>
        <component componentID="2">
          <name>x2</name>
          <synopsis>A number</synopsis>
          <typeRef>uint32</typeRef>
        </component>
      </struct>
    </dataTypeDef>
    <dataTypeDef>
      <name>Row5</name>
      <synopsis>A row of table5</synopsis>
      <struct>
        <component componentID="1">
          <name>p1</name>
          <synopsis>A number</synopsis>
          <typeRef>uint32</typeRef>
        </component>
        <component componentID="2">
          <name>p2</name>
          <synopsis>An inner table</synopsis>
          <array>
            <typeRef>Type-X</typeRef>
            <contentKey contentKeyID="1">
              <contentKeyField>x1</contentKeyField>
            </contentKey>
          </array>
        </component>
      </struct>
    </dataTypeDef>
    <dataTypeDef>
      <name>Type-B</name>
      <synopsis>A row of the innermost tables of table6</synopsis>
      <struct>
        <component componentID="1">
          <name>b1</name>
          <synopsis>A number</synopsis>
          <typeRef>uint32</typeRef>
        </component>
        <component componentID="2">
          <name>b2</name>
          <synopsis>A number</synopsis>
          <typeRef>uint32</typeRef>
        </component>
      </struct>
    </dataTypeDef>
    <dataTypeDef>
      <name>Type-A</name>
      <synopsis>A row of the tables inside table6</synopsis>
      <struct>
        <component componentID="1">
          <name>a1</name>
          <synopsis>A number</synopsis>
          <typeRef>uint32</typeRef>
        </component>
        <component componentID="2">
          <name>a2</name>
          <synopsis>An inner table</synopsis>
          <array>
            <typeRef>Type-B</typeRef>
          </array>
        </component>
      </struct>
    </dataTypeDef>
    <dataTypeDef>
      <name>Row6</name>
      <synopsis>A row of table6</synopsis>
      <struct>
        <component componentID="1">
          <name>p1</name>
          <synopsis>A number</synopsis>
          <typeRef>uint32</typeRef>
        </component>
        <component componentID="2">
          <name>p2</name>
          <synopsis>An inner table</synopsis>
          <array>
            <typeRef>Type-A</typeRef>
          </array>
        </component>
      </struct>
    </dataTypeDef>
  </dataTypeDefs>
  <LFBClassDefs>
    <LFBClassDef LFBClassID="1000">
      <name>UseCases</name>
      <synopsis>Two numbers and six tables</synopsis>
      <version>1.0</version>
      <components>
        <component componentID="1">
          <name>foo1</name>
          <synopsis>A number</synopsis>
          <typeRef>uint32</typeRef>
        </component>
        <component componentID="2">
          <name>foo2</name>
          <synopsis>A number</synopsis>
          <typeRef>uint32</typeRef>
        </component>
        <component componentID="3">
          <name>table1</name>
          <synopsis>Rows that point into table2</synopsis>
          <array>
            <typeRef>Row1</typeRef>
            <contentKey contentKeyID="1">
              <contentKeyField>t2</contentKeyField>
            </contentKey>
          </array>
        </component>
        <component componentID="4">
          <name>table2</name>
          <synopsis>A table with a key of two fields</synopsis>
          <array>
            <typeRef>Row2</typeRef>
            <contentKey contentKeyID="1">
              <contentKeyField>j1</contentKeyField>
              <contentKeyField>j2</contentKeyField>
            </contentKey>
          </array>
        </component>
        <component componentID="5">
          <name>table3</name>
          <synopsis>A table whose rows vary in size</synopsis>
          <array>
            <typeRef>Row3</typeRef>
          </array>
        </component>
        <component componentID="6">
          <name>table4</name>
          <synopsis>A table with a key of one field</synopsis>
          <array>
            <typeRef>Row4</typeRef>
            <contentKey contentKeyID="1">
              <contentKeyField>j1</contentKeyField>
            </contentKey>
          </array>
        </component>
        <component componentID="7">
          <name>table5</name>
          <synopsis>A table of tables</synopsis>
          <array>
            <typeRef>Row5</typeRef>
          </array>
        </component>
        <component componentID="8">
          <name>table6</name>
          <synopsis>A table of tables of tables</synopsis>
          <array>
            <typeRef>Row6</typeRef>
          </array>
        </component>
      </components>
    </LFBClassDef>
  </LFBClassDefs>
</LFBLibrary>
