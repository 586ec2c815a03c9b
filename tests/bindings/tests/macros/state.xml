<interfaces xmlns="urn:example:router" xmlns:t="urn:example:router-types">
  <interface>
    <name>lo</name>
    <type>t:loopback</type>
    <counters><octets>18446744073709551615</octets></counters>
  </interface>
</interfaces>
