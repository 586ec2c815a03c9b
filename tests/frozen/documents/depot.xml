<depot xmlns="urn:example:depot">
  <state>shut</state>
  <favourite xmlns:d="urn:example:depot">/d:depot/d:crate[d:shelf='1'][d:code='A1']/d:weight</favourite>
  <hours>
    <opens>6</opens>
  </hours>
  <terminal>
    <address>fe80::1%eth0</address>
    <group>224.0.0.5</group>
    <gateway>2001:db8::1</gateway>
    <network>192.0.2.0/24</network>
    <mac>00:00:5e:00:53:01</mac>
    <id>f81d4fae-7dec-11d0-a765-00a0c91e6bf6</id>
    <owner>
      <name>Ann &amp; &lt;Bo&gt;</name>
    </owner>
    <socket>4</socket>
  </terminal>
  <crate>
    <shelf>1</shelf>
    <code>A1</code>
    <goods xmlns:t="urn:example:depot-types">t:glass</goods>
    <care xmlns:t="urn:example:depot-types">t:glass</care>
    <weight>612.5</weight>
    <seal>AAE=</seal>
    <marks>dry cold</marks>
    <note>-5</note>
    <note>all</note>
    <note>true</note>
    <note>this way up</note>
    <gate>north</gate>
  </crate>
  <crate>
    <shelf>2</shelf>
    <code>B2</code>
    <goods xmlns:a="urn:example:depot-annex">a:steel</goods>
    <courier>
      <express>true</express>
    </courier>
  </crate>
  <crate>
    <shelf>2</shelf>
    <code>C3</code>
    <goods xmlns:t="urn:example:depot-types">t:timber</goods>
    <stop>quay</stop>
  </crate>
  <crate>
    <shelf>3</shelf>
    <code>C3</code>
    <goods xmlns:t="urn:example:depot-types">t:timber</goods>
    <country>NO</country>
    <free/>
  </crate>
  <log>
    <at>2026-12-20T08:00:00+01:00</at>
  </log>
  <state xmlns="urn:example:depot-annex">for repairs</state>
</depot>
<gate xmlns="urn:example:depot">
  <name>north</name>
  <config>
    <name>north</name>
  </config>
</gate>
