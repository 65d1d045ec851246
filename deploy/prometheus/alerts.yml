# Every node reports every stream, hence max by (job, stream).
groups:
  - name: bms
    rules:
      - alert: BmsInstrumentSilent
        expr: time() - max by (job, stream) (bms_stream_last_reading_timestamp_seconds) > 600
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.stream }} has sent nothing for 10 minutes. If it is finished, close it."

      - alert: BmsInstrumentNeverBegan
        expr: >
          time() - max by (job, stream) (bms_stream_created_timestamp_seconds) > 600
          and on (job, stream) bms_stream_sensor_state{state="never_began"}
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.stream }} has sent nothing since it was created. Check its sender."

      - alert: BmsReadingsMissing
        expr: max by (job, stream) (bms_stream_sensor_state{state="only_missing"})
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.stream }} sends only missing readings. Check its sensor."

      # A stuck sensor's noise fits no calibration, and it has an alert of its own.
      - alert: BmsCalibrationStale
        expr: >
          max by (job, stream) (bms_stream_calibration_stale) == 1
          unless on (job, stream) bms_stream_noise_ratio == 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "The noise of {{ $labels.stream }} no longer fits its calibration. Calibrate again."

      - alert: BmsLevelDrifting
        expr: max by (job, stream) (abs(bms_stream_slope)) > 0
        labels: {severity: warning}
        annotations:
          summary: "The level of {{ $labels.stream }} is drifting. Its latest drift event says since when."

      - alert: BmsSensorStuck
        expr: max by (job, stream) (bms_stream_noise_ratio) == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.stream }} keeps sending one value. Check its sensor."

      # The second half catches a store that fails and recovers between scrapes.
      - alert: BmsStoreFailing
        expr: bms_store_up == 0 or increase(bms_store_failures_total[1m]) > 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot store readings. Check its disk or database."

      - alert: BmsSubscriberLagging
        expr: bms_subscriber_lag_events > 100
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "A subscriber of {{ $labels.instance }} is {{ $value }} events behind."

      - alert: BmsNodeDown
        expr: up{job="bms"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "Prometheus cannot scrape {{ $labels.instance }}."
