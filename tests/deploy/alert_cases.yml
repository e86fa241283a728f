# Cases for `promtool test rules`. Each alert stays quiet on a healthy daemon or a short fault, and fires.
rule_files: [../../deploy/prometheus/alerts.yml]
evaluation_interval: 1m

tests:
  - name: the daemon stops answering; another job does not count
    interval: 1m
    input_series:
      - {series: 'up{job="skypick", instance="a"}', values: '1x9 0x9'}
      - {series: 'up{job="node", instance="b"}', values: '0x19'}
    alert_rule_test:
      - {alertname: SkypickDown, eval_time: 9m}
      - {alertname: SkypickDown, eval_time: 11m}
      - alertname: SkypickDown
        eval_time: 13m
        exp_alerts:
          - exp_labels: {severity: critical, job: skypick, instance: a}
            exp_annotations: {summary: 'skypick does not answer at a.'}

  - name: no daemon is scraped at all
    interval: 1m
    alert_rule_test:
      - {alertname: SkypickDown, eval_time: 1m}
      - alertname: SkypickDown
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: critical, job: skypick}
            exp_annotations: {summary: 'skypick does not answer at any address.'}

  - name: the computation is stuck
    interval: 1m
    input_series:
      - {series: 'skypick_healthy{instance="a"}', values: '1x9 0x9 1'}
    alert_rule_test:
      - {alertname: SkypickStuck, eval_time: 9m}
      - {alertname: SkypickStuck, eval_time: 11m}
      - {alertname: SkypickStuck, eval_time: 20m}
      - alertname: SkypickStuck
        eval_time: 13m
        exp_alerts:
          - exp_labels: {severity: critical, instance: a}
            exp_annotations: {summary: 'The computation at a makes no progress.'}

  - name: the broker is lost
    interval: 1m
    input_series:
      - {series: 'skypick_mqtt_connected{instance="a"}', values: '1x9 0x9 1'}
    alert_rule_test:
      - {alertname: SkypickBrokerLost, eval_time: 9m}
      - {alertname: SkypickBrokerLost, eval_time: 11m}
      - {alertname: SkypickBrokerLost, eval_time: 20m}
      - alertname: SkypickBrokerLost
        eval_time: 13m
        exp_alerts:
          - exp_labels: {severity: critical, instance: a}
            exp_annotations: {summary: 'skypick at a cannot use its broker.'}

  - name: the state is not saved
    interval: 1m
    input_series:
      - {series: 'skypick_state_ok{instance="a"}', values: '1x9 0x9 1'}
    alert_rule_test:
      - {alertname: SkypickStateNotSaved, eval_time: 9m}
      - {alertname: SkypickStateNotSaved, eval_time: 14m}
      - {alertname: SkypickStateNotSaved, eval_time: 20m}
      - alertname: SkypickStateNotSaved
        eval_time: 16m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: 'skypick at a cannot save its state.'}

  - name: a reload is refused
    interval: 1m
    input_series:
      - {series: 'skypick_config_ok{instance="a"}', values: '1x9 0x9 1'}
    alert_rule_test:
      - {alertname: SkypickReloadRefused, eval_time: 9m}
      - {alertname: SkypickReloadRefused, eval_time: 14m}
      - {alertname: SkypickReloadRefused, eval_time: 20m}
      - alertname: SkypickReloadRefused
        eval_time: 16m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: 'skypick at a refused its new config and runs on the old one.'}

  - name: two reconnects, then several a minute
    interval: 1m
    input_series:
      - {series: 'skypick_mqtt_connects_total{instance="a"}', values: '1x4 2x4 3x9 3+6x9'}
    alert_rule_test:
      - {alertname: SkypickBrokerFlapping, eval_time: 19m}
      - alertname: SkypickBrokerFlapping
        eval_time: 25m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: 'skypick at a keeps losing its broker.'}

  - name: a refuses all; b refuses many, but a small share; c refuses all, but few
    interval: 1m
    input_series:
      - {series: 'skypick_soundings_total{instance="a", outcome="rejected"}', values: '0+0.067x200'}
      - {series: 'skypick_soundings_total{instance="a", outcome="accepted"}', values: '0x200'}
      - {series: 'skypick_soundings_total{instance="b", outcome="rejected"}', values: '0+0.2x200'}
      - {series: 'skypick_soundings_total{instance="b", outcome="accepted"}', values: '0+1x200'}
      - {series: 'skypick_soundings_total{instance="c", outcome="rejected"}', values: '0+0.02x200'}
      - {series: 'skypick_soundings_total{instance="c", outcome="accepted"}', values: '0x200'}
    alert_rule_test:
      - {alertname: SkypickManyRejections, eval_time: 60m}
      - alertname: SkypickManyRejections
        eval_time: 100m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: 'skypick at a refuses many soundings.'}

  - name: a link turns stale
    interval: 1m
    input_series:
      - {series: 'skypick_link_status{link="east", status="stale"}', values: '0x9 1x39 0'}
      - {series: 'skypick_link_status{link="east", status="ok"}', values: '1x9 0x39 1'}
    alert_rule_test:
      - {alertname: SkypickStaleSounding, eval_time: 9m}
      - {alertname: SkypickStaleSounding, eval_time: 14m}
      - {alertname: SkypickStaleSounding, eval_time: 50m}
      - alertname: SkypickStaleSounding
        eval_time: 16m
        exp_alerts:
          - exp_labels: {severity: critical, link: east, status: stale}
            exp_annotations: {summary: 'Link east has no advice: its sounding is too old.'}

  - name: a link has no data
    interval: 1m
    input_series:
      - {series: 'skypick_link_status{link="east", status="no_data"}', values: '0x9 1x39 0'}
      - {series: 'skypick_link_status{link="east", status="ok"}', values: '1x9 0x39 1'}
    alert_rule_test:
      - {alertname: SkypickNoData, eval_time: 9m}
      - {alertname: SkypickNoData, eval_time: 39m}
      - {alertname: SkypickNoData, eval_time: 50m}
      - alertname: SkypickNoData
        eval_time: 41m
        exp_alerts:
          - exp_labels: {severity: critical, link: east, status: no_data}
            exp_annotations: {summary: 'Link east has no advice: it has no sounding to work from.'}

  - name: a link has no path
    interval: 1m
    input_series:
      - {series: 'skypick_link_status{link="east", status="no_path"}', values: '0x9 1x39 0'}
      - {series: 'skypick_link_status{link="east", status="ok"}', values: '1x9 0x39 1'}
    alert_rule_test:
      - {alertname: SkypickNoPath, eval_time: 9m}
      - {alertname: SkypickNoPath, eval_time: 39m}
      - {alertname: SkypickNoPath, eval_time: 50m}
      - alertname: SkypickNoPath
        eval_time: 41m
        exp_alerts:
          - exp_labels: {severity: warning, link: east, status: no_path}
            exp_annotations: {summary: 'Link east has no advice: none of its candidates is usable.'}

  - name: east changes back at every 15-minute sounding; dawn only climbs, dusk only falls
    interval: 1m
    input_series:
      - {series: 'skypick_recommended_frequency_hertz{link="east"}', values: '7x14 9x14 7x14 9x14 7x14 9x14 7x14 9x14 7x14 9x14 7x14 9x14'}
      - {series: 'skypick_recommended_frequency_hertz{link="dawn"}', values: '5+0.1x179'}
      - {series: 'skypick_recommended_frequency_hertz{link="dusk"}', values: '25-0.1x179'}
    alert_rule_test:
      - {alertname: SkypickFrequencyFlapping, eval_time: 90m}
      - alertname: SkypickFrequencyFlapping
        eval_time: 170m
        exp_alerts:
          - exp_labels: {severity: warning, link: east}
            exp_annotations: {summary: 'The frequency of link east keeps going up and down.'}

  - name: the broker refuses the subscription to reports, and grants that to soundings
    interval: 1m
    input_series:
      - {series: 'skypick_mqtt_subscription_refused{instance="a", subject="reports"}', values: '0x9 1x9 0'}
      - {series: 'skypick_mqtt_subscription_refused{instance="a", subject="soundings"}', values: '0x20'}
    alert_rule_test:
      - {alertname: SkypickSubscriptionRefused, eval_time: 11m}
      - {alertname: SkypickSubscriptionRefused, eval_time: 20m}
      - alertname: SkypickSubscriptionRefused
        eval_time: 13m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a, subject: reports}
            exp_annotations: {summary: 'The broker does not let skypick at a read reports.'}

  - name: the maps cannot be computed
    interval: 1m
    input_series:
      - {series: 'skypick_maps_ok{instance="a"}', values: '1x9 0x39 1'}
    alert_rule_test:
      - {alertname: SkypickNoMaps, eval_time: 39m}
      - {alertname: SkypickNoMaps, eval_time: 50m}
      - alertname: SkypickNoMaps
        eval_time: 41m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: 'skypick at a has no monthly maps to forecast from.'}

  - name: east goes from soundings to the forecast, to the maps and back; west keeps its sounder
    interval: 1m
    input_series:
      - {series: 'skypick_link_basis{link="east", basis="sounding"}', values: '1x9 0x19 1'}
      - {series: 'skypick_link_basis{link="east", basis="forecast"}', values: '0x9 1x9 0x10'}
      - {series: 'skypick_link_basis{link="east", basis="climatology"}', values: '0x19 1x9 0'}
      - {series: 'skypick_link_basis{link="west", basis="sounding"}', values: '1x30'}
      - {series: 'skypick_link_basis{link="west", basis="forecast"}', values: '0x30'}
    alert_rule_test:
      - {alertname: SkypickOnForecast, eval_time: 24m}
      - {alertname: SkypickOnForecast, eval_time: 30m}
      - alertname: SkypickOnForecast
        eval_time: 26m
        exp_alerts:
          - exp_labels: {severity: warning, link: east}
            exp_annotations: {summary: 'Link east has no fresh sounding: its advice is a forecast.'}

  - name: weak and strong stay far from the prediction; near stays close; faded recovers
    interval: 1m
    input_series:
      - {series: 'skypick_snr_gap_decibels{link="weak"}', values: '-14.2x200'}
      - {series: 'skypick_snr_gap_decibels{link="strong"}', values: '12x200'}
      - {series: 'skypick_snr_gap_decibels{link="near"}', values: '-8x200'}
      - {series: 'skypick_snr_gap_decibels{link="faded"}', values: '-20x120 -3x80'}
    alert_rule_test:
      - {alertname: SkypickSnrGap, eval_time: 179m}
      - alertname: SkypickSnrGap
        eval_time: 181m
        exp_alerts:
          - exp_labels: {severity: warning, link: weak}
            exp_annotations: {summary: 'The SNR reported on link weak stays 14 dB from the prediction.'}
          - exp_labels: {severity: warning, link: strong}
            exp_annotations: {summary: 'The SNR reported on link strong stays 12 dB from the prediction.'}
