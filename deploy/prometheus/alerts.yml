# docs/operations.md says what to do about each alert.
groups:
  - name: skypick-daemon
    rules:
      - alert: SkypickDown
        expr: up{job="skypick"} == 0 or absent(up{job="skypick"})
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "skypick does not answer at {{ or $labels.instance \"any address\" }}."

      - alert: SkypickStuck
        expr: skypick_healthy == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "The computation at {{ $labels.instance }} makes no progress."

      - alert: SkypickBrokerLost
        expr: skypick_mqtt_connected == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "skypick at {{ $labels.instance }} cannot use its broker."

      # A connection that keeps coming back is never lost for long enough to raise the alert above.
      - alert: SkypickBrokerFlapping
        expr: increase(skypick_mqtt_connects_total[15m]) > 10
        labels: {severity: warning}
        annotations:
          summary: "skypick at {{ $labels.instance }} keeps losing its broker."

      - alert: SkypickSubscriptionRefused
        expr: skypick_mqtt_subscription_refused == 1
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "The broker does not let skypick at {{ $labels.instance }} read {{ $labels.subject }}."

      - alert: SkypickNoMaps
        expr: skypick_maps_ok == 0
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "skypick at {{ $labels.instance }} has no monthly maps to forecast from."

      - alert: SkypickManyRejections
        expr: |
          sum without (outcome) (increase(skypick_soundings_total{outcome="rejected"}[3h])) > 5
          and
          sum without (outcome) (increase(skypick_soundings_total{outcome="rejected"}[3h]))
            > sum without (outcome) (increase(skypick_soundings_total{outcome="accepted"}[3h])) / 2
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "skypick at {{ $labels.instance }} refuses many soundings."

      - alert: SkypickStateNotSaved
        expr: skypick_state_ok == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "skypick at {{ $labels.instance }} cannot save its state."

      - alert: SkypickReloadRefused
        expr: skypick_config_ok == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "skypick at {{ $labels.instance }} refused its new config and runs on the old one."

  - name: skypick-links
    rules:
      - alert: SkypickStaleSounding
        expr: skypick_link_status{status="stale"} == 1
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "Link {{ $labels.link }} has no advice: its sounding is too old."

      - alert: SkypickNoData
        expr: skypick_link_status{status="no_data"} == 1
        for: 30m
        labels: {severity: critical}
        annotations:
          summary: "Link {{ $labels.link }} has no advice: it has no sounding to work from."

      - alert: SkypickNoPath
        expr: skypick_link_status{status="no_path"} == 1
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "Link {{ $labels.link }} has no advice: none of its candidates is usable."

      # Summed, so that passing from the forecast to the maps does not start the wait again.
      - alert: SkypickOnForecast
        expr: sum without (basis) (skypick_link_basis{basis!="sounding"}) == 1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "Link {{ $labels.link }} has no fresh sounding: its advice is a forecast."

      # The model's own scatter is about 8 dB, and passes. A gap that stays is the station's.
      - alert: SkypickSnrGap
        expr: abs(skypick_snr_gap_decibels) > 10
        for: 180m
        labels: {severity: warning}
        annotations:
          summary: "The SNR reported on link {{ $labels.link }} stays {{ $value | printf \"%.0f\" }} dB from the prediction."

      # resets() counts the steps down. A frequency that follows the layer one way, as at dawn, is fine.
      - alert: SkypickFrequencyFlapping
        expr: |
          resets(skypick_recommended_frequency_hertz[3h]) >= 5
          and
          changes(skypick_recommended_frequency_hertz[3h]) - resets(skypick_recommended_frequency_hertz[3h]) >= 5
        labels: {severity: warning}
        annotations:
          summary: "The frequency of link {{ $labels.link }} keeps going up and down."
