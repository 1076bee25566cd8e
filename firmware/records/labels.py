"""What each figure is called: on the OLED, the page, Home Assistant and the command line."""

# On each line: the key, the name, the short name for the OLED if it differs, the unit, and the
# decimals. As one text, the table takes less of the heap than a dictionary would.
_LABELS = """
mean_hr_bpm,Heart rate,Mean HR,bpm,0
mean_ppi_ms,Mean interval,Mean PPI,ms,0
rmssd_ms,RMSSD,,ms,0
sdnn_ms,SDNN,,ms,0
pnn50_pct,pNN50,,%,0
sd1_ms,SD1,,ms,0
sd2_ms,SD2,,ms,0
stress_index,Stress index,,,1
pns_index,PNS,,,2
sns_index,SNS,,,2
breaths_per_min,Breathing rate,Breathing,breaths/min,0
lf_ms2,LF power,,ms²,0
hf_ms2,HF power,,ms²,0
intervals,Beats used,,,0
rejected,Beats left out,,,0
readiness,Readiness,,%,0
physiological_age,Physiological age,,,0
swing_bpm,Swing,,bpm,0
pace_per_min,Pace,,breaths/min,1
best_per_min,Your pace,,breaths/min,1
lying_hr_bpm,Lying rate,,bpm,0
lying_rmssd_ms,Lying RMSSD,,ms,0
peak_hr_bpm,Peak rate,,bpm,0
standing_hr_bpm,Standing rate,,bpm,0
standing_rmssd_ms,Standing RMSSD,,ms,0
finger_hr_bpm,Finger's rate,,bpm,0
strap_hr_bpm,Strap's rate,,bpm,0
finger_rmssd_ms,Finger's RMSSD,,ms,0
strap_rmssd_ms,Strap's RMSSD,,ms,0
interval_pairs,Beats compared,,,0
interval_error_ms,Mean difference,,ms,1
"""
# The OLED has little room, and no raised digits.
_SHORT_UNITS = {"breaths/min": "a minute", "ms²": "ms2"}
# Kubios has not published its own formulas for these, so ours can only come close.
_ESTIMATES = ("stress_index", "pns_index", "sns_index")
# These count from an average, so their sign is always written.
_SIGNED = ("pns_index", "sns_index")


class Label:
    def __init__(self, key: str) -> None:
        start = _LABELS.index(f"\n{key},") + 1
        line = _LABELS[start : _LABELS.index("\n", start)]
        _, self.name, short_name, self.unit, decimals = line.split(",")
        self.decimals = int(decimals)
        self.short_name = short_name or self.name
        self.short_unit = _SHORT_UNITS.get(self.unit, self.unit)
        # The name where the figure is picohrv's own, and not Kubios's.
        self.own_name = self.name + " (estimate)" if key in _ESTIMATES else self.name
        self._form = ("{:+.%df}" if key in _SIGNED else "{:.%df}") % self.decimals

    def number(self, value: "float | None") -> str:
        return "-" if value is None else self._form.format(value)

    def with_unit(self, value: "float | None", is_short: bool = False) -> str:
        unit = self.short_unit if is_short else self.unit
        return self.number(value) + " " + unit if unit and value is not None else self.number(value)
