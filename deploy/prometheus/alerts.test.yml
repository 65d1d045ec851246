# promtool test rules deploy/prometheus/alerts.test.yml
rule_files: [alerts.yml]

tests:
  - name: a silent instrument alerts once, however many nodes report it
    interval: 1m
    input_series:
      - series: bms_stream_last_reading_timestamp_seconds{job="bms", instance="a", stream="quiet"}
        values: 0+0x20
      - series: bms_stream_last_reading_timestamp_seconds{job="bms", instance="b", stream="quiet"}
        values: 0+0x20
      - series: bms_stream_last_reading_timestamp_seconds{job="bms", instance="a", stream="busy"}
        values: 0+60x20
      - series: bms_stream_last_reading_timestamp_seconds{job="bms", instance="a", stream="closed"}
        values: 0+0x3 stale
    alert_rule_test:
      - {alertname: BmsInstrumentSilent, eval_time: 10m}
      - alertname: BmsInstrumentSilent
        eval_time: 11m
        exp_alerts:
          - exp_labels: {severity: warning, job: bms, stream: quiet}
            exp_annotations:
              summary: quiet has sent nothing for 10 minutes. If it is finished, close it.

  - name: an instrument that never began alerts, and one that began late does not
    interval: 1m
    input_series:
      - {series: 'bms_stream_created_timestamp_seconds{job="bms", instance="a", stream="idle"}', values: 0+0x20}
      - {series: 'bms_stream_sensor_state{job="bms", instance="a", stream="idle", state="never_began"}', values: 1+0x20}
      - {series: 'bms_stream_sensor_state{job="bms", instance="b", stream="idle", state="never_began"}', values: 1+0x20}
      - {series: 'bms_stream_created_timestamp_seconds{job="bms", instance="a", stream="late"}', values: 0+0x20}
      - {series: 'bms_stream_sensor_state{job="bms", instance="a", stream="late", state="never_began"}', values: 1+0x8 stale}
      - {series: 'bms_stream_sensor_state{job="bms", instance="a", stream="late", state="live"}', values: _x9 1+0x11}
    alert_rule_test:
      - {alertname: BmsInstrumentNeverBegan, eval_time: 10m}
      - alertname: BmsInstrumentNeverBegan
        eval_time: 11m
        exp_alerts:
          - exp_labels: {severity: warning, job: bms, stream: idle}
            exp_annotations:
              summary: idle has sent nothing since it was created. Check its sender.

  - name: a sensor that sends only nulls alerts, and a short run of them does not
    interval: 1m
    input_series:
      - {series: 'bms_stream_sensor_state{job="bms", instance="a", stream="dead", state="only_missing"}', values: 1+0x5}
      - {series: 'bms_stream_sensor_state{job="bms", instance="b", stream="dead", state="only_missing"}', values: 1+0x5}
      - {series: 'bms_stream_sensor_state{job="bms", instance="a", stream="blip", state="only_missing"}', values: 1 1 stale}
      - {series: 'bms_stream_sensor_state{job="bms", instance="a", stream="blip", state="live"}', values: _x2 1+0x3}
    alert_rule_test:
      - {alertname: BmsReadingsMissing, eval_time: 1m}
      - alertname: BmsReadingsMissing
        eval_time: 2m
        exp_alerts:
          - exp_labels: {severity: critical, job: bms, stream: dead}
            exp_annotations: {summary: dead sends only missing readings. Check its sensor.}

  - name: a stale calibration alerts, and a passing burst of noise or a stuck sensor does not
    interval: 1m
    input_series:
      - {series: 'bms_stream_calibration_stale{job="bms", instance="a", stream="stuck"}', values: 1+0x20}
      - {series: 'bms_stream_noise_ratio{job="bms", instance="a", stream="stuck"}', values: 0+0x20}
      - {series: 'bms_stream_noise_ratio{job="bms", instance="a", stream="worn"}', values: 3+0x20}
      - series: bms_stream_calibration_stale{job="bms", instance="a", stream="worn"}
        values: 1+0x20
      - series: bms_stream_calibration_stale{job="bms", instance="a", stream="burst"}
        values: 1+0x14 0+0x5
    alert_rule_test:
      - {alertname: BmsCalibrationStale, eval_time: 14m}
      - alertname: BmsCalibrationStale
        eval_time: 15m
        exp_alerts:
          - exp_labels: {severity: warning, job: bms, stream: worn}
            exp_annotations:
              summary: The noise of worn no longer fits its calibration. Calibrate again.

  - name: a drift alerts in either direction, until it stops
    interval: 1m
    input_series:
      - {series: 'bms_stream_slope{job="bms", instance="a", stream="falling"}', values: 0 -0.002+0x4 0}
      - {series: 'bms_stream_slope{job="bms", instance="a", stream="steady"}', values: 0+0x6}
    alert_rule_test:
      - alertname: BmsLevelDrifting
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: warning, job: bms, stream: falling}
            exp_annotations:
              summary: The level of falling is drifting. Its latest drift event says since when.
      - {alertname: BmsLevelDrifting, eval_time: 6m}

  - name: a stuck sensor alerts, and a quiet one does not
    interval: 1m
    input_series:
      - {series: 'bms_stream_noise_ratio{job="bms", instance="a", stream="stuck"}', values: 1 0+0x5}
      - {series: 'bms_stream_noise_ratio{job="bms", instance="a", stream="quiet"}', values: 0.2+0x6}
    alert_rule_test:
      - {alertname: BmsSensorStuck, eval_time: 2m}
      - alertname: BmsSensorStuck
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: critical, job: bms, stream: stuck}
            exp_annotations: {summary: stuck keeps sending one value. Check its sensor.}

  - name: a store that is down or keeps failing alerts, and one failure does not
    interval: 15s
    input_series:
      - {series: 'bms_store_up{instance="down"}', values: 0+0x20}
      - {series: 'bms_store_up{instance="flapping"}', values: 1+0x20}
      - {series: 'bms_store_failures_total{instance="flapping"}', values: 0+1x20}
      - {series: 'bms_store_up{instance="once"}', values: 1 0 1+0x18}
      - {series: 'bms_store_failures_total{instance="once"}', values: 0 1+0x19}
    alert_rule_test:
      - {alertname: BmsStoreFailing, eval_time: 1m}
      - alertname: BmsStoreFailing
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: critical, instance: down}
            exp_annotations: {summary: down cannot store readings. Check its disk or database.}
          - exp_labels: {severity: critical, instance: flapping}
            exp_annotations: {summary: flapping cannot store readings. Check its disk or database.}

  - name: a lagging subscriber alerts, and one that catches up does not
    interval: 1m
    input_series:
      - {series: 'bms_subscriber_lag_events{instance="a"}', values: 200+10x10}
      - {series: 'bms_subscriber_lag_events{instance="b"}', values: 4000-1000x4 0+0x5}
    alert_rule_test:
      - {alertname: BmsSubscriberLagging, eval_time: 4m}
      - alertname: BmsSubscriberLagging
        eval_time: 5m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: A subscriber of a is 250 events behind.}

  - name: a node that is down alerts, and a restart does not
    interval: 1m
    input_series:
      - {series: 'up{job="bms", instance="a"}', values: 0+0x5}
      - {series: 'up{job="bms", instance="b"}', values: 1 1 0 1 1 1}
      - {series: 'up{job="other", instance="c"}', values: 0+0x5}
    alert_rule_test:
      - alertname: BmsNodeDown
        eval_time: 2m
        exp_alerts:
          - exp_labels: {severity: critical, job: bms, instance: a}
            exp_annotations: {summary: Prometheus cannot scrape a.}
