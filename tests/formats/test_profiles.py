"""SAO and SAOXML hand over the E trace and the sounder's own profile, and can do without damaged ones."""

import pytest

from tests.formats.outcomes import sample, sounding, soundings, stated
from tests.formats.sao_writer import sao_record

E_TRACE = {"frequency_mhz": [1.5, 2.0, 2.5], "virtual_height_km": [100, 105, 117.5]}
PROFILE = {"height_km": [90, 110, 200, 300], "plasma_frequency_mhz": [0, 2.5, 3, 5]}
PER_CM3 = [0, 77_500, 111_600, 310_000]  # 12,400 times the frequency squared
PARTS = {"e_trace": list(E_TRACE.values()), "profile": list(PROFILE.values())}
XML_PARTS = """
  <Trace Layer="Es" Polarization="O" Num="1">
    <FrequencyList>4.0</FrequencyList><RangeList>102.0</RangeList>
  </Trace>
  <Trace Layer="E" Polarization="O" Num="3">
    <FrequencyList>1.5 2.0 2.5</FrequencyList><RangeList>100.0 105.0 117.5</RangeList>
  </Trace>
</TraceList>
<ProfileList>
  <Profile Algorithm="NH" AlgorithmVersion="4.34" Type="internal-bound">
    <Tabulated Num="2">
      <AltitudeList>90 250</AltitudeList><ProfileValueList Name="PlasmaFrequency">1 4</ProfileValueList>
    </Tabulated>
  </Profile>
  <Profile Algorithm="NH" AlgorithmVersion="4.34">
    <Tabulated Num="4">
      <AltitudeList Units="km">90 110 200 300<BoundList>1 1 5 9</BoundList></AltitudeList>
      <ProfileValueList Name="PlasmaFrequency" Units="MHz">0 2.5 3 5</ProfileValueList>
    </Tabulated>
  </Profile>
</ProfileList>"""
PLASMA = 'Name="PlasmaFrequency" Units="MHz">0 2.5 3 5'


def xml_record(old="", new=""):
    assert old in XML_PARTS
    return soundings(sample("simulated_sao.xml").replace("</TraceList>", XML_PARTS.replace(old, new)))[0]


def parts(record):
    return [part and stated(part) for part in (record.e_trace, record.profile)]


def test_sao_gives_both():
    assert parts(sounding(sao_record(fof2=5, **PARTS))) == [E_TRACE, PROFILE]


def test_sao_may_give_only_densities():
    densities = ["0.000E+0", "0.775E+5", "0.112E+6", "0.310E+6"]
    groups = {51: (PROFILE["height_km"], "8.3f", 15), 53: (densities, "", 15)}
    profile = sounding(sao_record(extra_groups=groups)).profile
    assert profile.plasma_frequency_mhz == pytest.approx(PROFILE["plasma_frequency_mhz"], abs=0.01)


@pytest.mark.parametrize(("flag", "kept"), [(2, True), (1, False), (8, False), (25, False)])
def test_a_profile_whose_inversion_failed_is_left_out(flag, kept):
    assert parts(sounding(sao_record(flags={2: flag}, **PARTS))) == [E_TRACE, PROFILE if kept else None]


@pytest.mark.parametrize(
    ("old", "new", "left"),
    [
        (" 117.500", " 117.5x0", [None, PROFILE]),
        (" 110.000", " 110.00", [E_TRACE, None]),
        (" 110.000", "-110.000", [E_TRACE, None]),
    ],
)
def test_damage_to_either_costs_an_sao_record_nothing_else(old, new, left):
    record = sounding(sao_record(fof2=5, **PARTS).replace(old, new))
    assert (record.fof2_mhz, parts(record)) == (5, left)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("", ""),
        ('"km">90 110 200 300', '"m">90000 110000 200000 300000'),
        (PLASMA, 'Name="PlasmaDensity" Units="cm-3">' + " ".join(map(str, PER_CM3))),
        (PLASMA, 'Name="PlasmaDensity" Units="m^-3">' + " ".join(f"{n}e6" for n in PER_CM3)),
    ],
)
def test_saoxml_gives_both(old, new):
    assert parts(xml_record(old, new)) == [E_TRACE, PROFILE]


@pytest.mark.parametrize(
    ("old", "new", "left"),
    [
        (" 117.5", "", [None, PROFILE]),
        ("0 2.5 3 5", "0 2.5 3", [E_TRACE, None]),
        (PLASMA, 'Name="PlasmaDensity">0 1 2 3', [E_TRACE, None]),
    ],
)
def test_damage_to_either_costs_a_saoxml_record_nothing_else(old, new, left):
    record = xml_record(old, new)
    assert (record.fof2_mhz, parts(record)) == (5.7, left)
