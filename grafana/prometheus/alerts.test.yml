# promtool test rules grafana/prometheus/alerts.test.yml
# Samples are 5 seconds apart, so "x12" lasts a minute. Each run is named for its case, and a check lists every alert
# that is firing: a run that it leaves out must be silent.
rule_files: [alerts.yml]
evaluation_interval: 5s

tests:
  - name: a stalled clock
    interval: 5s
    input_series:
      - {series: 'marketloop_tick{run="healthy"}', values: 0+25x72}
      - {series: 'marketloop_clock_running{run="healthy"}', values: 1x72}
      - {series: 'marketloop_clock_pace{run="healthy"}', values: 5x72}
      - {series: 'marketloop_tick{run="stalls"}', values: 0+25x12 300x35 325+25x23}
      - {series: 'marketloop_clock_running{run="stalls"}', values: 1x72}
      - {series: 'marketloop_clock_pace{run="stalls"}', values: 5x72}
      - {series: 'marketloop_tick{run="paused"}', values: 0+25x12 300x35 325+25x23}
      - {series: 'marketloop_clock_running{run="paused"}', values: 1x12 0x26 1x32}
      - {series: 'marketloop_clock_pace{run="paused"}', values: 5x72}
      - {series: 'marketloop_tick{run="slow"}', values: 1x39 2x32}
      - {series: 'marketloop_clock_running{run="slow"}', values: 1x72}
      - {series: 'marketloop_clock_pace{run="slow"}', values: 0.005x72}
      - {series: 'marketloop_tick{run="sped-up"}', values: 1x48 2+25x23}
      - {series: 'marketloop_clock_running{run="sped-up"}', values: 1x72}
      - {series: 'marketloop_clock_pace{run="sped-up"}', values: 0.005x39 5x32}
      - {series: 'marketloop_tick{run="ended"}', values: 0+25x12 300x9 stale}
      - {series: 'marketloop_clock_running{run="ended"}', values: 1x22 stale}
      - {series: 'marketloop_clock_pace{run="ended"}', values: 5x22 stale}
      - {series: 'marketloop_tick{run="seldom-scraped"}', values: 0 _x11 300 _x11 600 _x11 900 _x11 1200}
      - {series: 'marketloop_clock_running{run="seldom-scraped"}', values: 1x72}
      - {series: 'marketloop_clock_pace{run="seldom-scraped"}', values: 5x72}
      - {series: 'marketloop_tick{run="young"}', values: _x28 0x8 25+25x34}
      - {series: 'marketloop_clock_running{run="young"}', values: _x28 1x43}
      - {series: 'marketloop_clock_pace{run="young"}', values: _x28 5x43}
    alert_rule_test:
      - {eval_time: 2m, alertname: MarketloopClockStalled, exp_alerts: []}
      - eval_time: 2m30s
        alertname: MarketloopClockStalled
        exp_alerts:
          - exp_labels: {run: stalls, severity: critical}
            exp_annotations:
              summary: Run stalls is not paused, and has logged no tick for a minute.
      - eval_time: 3m50s
        alertname: MarketloopClockStalled
        exp_alerts:
          - exp_labels: {run: stalls, severity: critical}
            exp_annotations:
              summary: Run stalls is not paused, and has logged no tick for a minute.
      - {eval_time: 4m10s, alertname: MarketloopClockStalled, exp_alerts: []}

  - name: a stalled clock with no pace
    interval: 5s
    input_series:
      - {series: 'marketloop_tick{run="unpaced"}', values: 7x17}
      - {series: 'marketloop_clock_running{run="unpaced"}', values: 1x17}
      - {series: 'marketloop_clock_pace{run="unpaced"}', values: Inf Inf Inf Inf Inf Inf Inf Inf Inf Inf Inf Inf Inf Inf Inf Inf Inf Inf}
    alert_rule_test:
      - {eval_time: 1m10s, alertname: MarketloopClockStalled, exp_alerts: []}
      - eval_time: 1m20s
        alertname: MarketloopClockStalled
        exp_alerts:
          - exp_labels: {run: unpaced, severity: critical}
            exp_annotations:
              summary: Run unpaced is not paused, and has logged no tick for a minute.

  - name: growing lag
    interval: 5s
    input_series:
      - {series: 'marketloop_estimator_lag_ticks{run="grows",estimator="e"}', values: 0+5x72 0x24}
      - {series: 'marketloop_estimator_lag_ticks{run="steady",estimator="e"}', values: 500x96}
      - {series: 'marketloop_estimator_lag_ticks{run="shrinks",estimator="e"}', values: 900-5x96}
      - {series: 'marketloop_estimator_lag_ticks{run="small",estimator="e"}', values: 1x15 2x11 3x11 4x11 5x11 6x11 7x20}
      - {series: 'marketloop_estimator_lag_ticks{run="refits",estimator="e"}', values: 0+25x15 0+25x15 0+25x15 0+25x15 0+25x15 0+25x15}
      - {series: 'marketloop_estimator_lag_ticks{run="ended",estimator="e"}', values: 0+5x54 stale}
    alert_rule_test:
      - {eval_time: 4m, alertname: MarketloopLagGrowing, exp_alerts: []}
      - eval_time: 5m
        alertname: MarketloopLagGrowing
        exp_alerts:
          - exp_labels: {run: grows, estimator: e, severity: warning}
            exp_annotations:
              summary: Estimator e of run grows keeps falling behind the log.
      - {eval_time: 6m10s, alertname: MarketloopLagGrowing, exp_alerts: []}

  - name: a failed fit
    interval: 5s
    input_series:
      - {series: 'marketloop_estimator_status{run="fine",estimator="e",status="converged"}', values: 1x24}
      - {series: 'marketloop_estimator_status{run="fine",estimator="e",status="not-converged"}', values: 0x24}
      - {series: 'marketloop_estimator_status{run="waits",estimator="e",status="waiting"}', values: 1x24}
      - {series: 'marketloop_estimator_status{run="blip",estimator="e",status="not-converged"}', values: 0x4 1x3 0x15}
      - {series: 'marketloop_estimator_status{run="fails",estimator="e",status="not-converged"}', values: 1x12 0x11}
      - {series: 'marketloop_estimator_status{run="flips",estimator="e",status="not-converged"}', values: 1x3 0x3 1x3 0x12}
      - {series: 'marketloop_estimator_status{run="flips",estimator="e",status="not-identified"}', values: 0x3 1x3 0x3 1 0x11}
    alert_rule_test:
      - {eval_time: 25s, alertname: MarketloopFitFailed, exp_alerts: []}
      - eval_time: 40s
        alertname: MarketloopFitFailed
        exp_alerts:
          - exp_labels: {run: fails, estimator: e, severity: warning}
            exp_annotations:
              summary: Estimator e of run fails is not converged or not identified.
          - exp_labels: {run: flips, estimator: e, severity: warning}
            exp_annotations:
              summary: Estimator e of run flips is not converged or not identified.
      - {eval_time: 1m10s, alertname: MarketloopFitFailed, exp_alerts: []}

  - name: a detected change
    interval: 5s
    input_series:
      - {series: 'marketloop_estimator_change_alarm{run="still",estimator="e"}', values: 0x36}
      - {series: 'marketloop_estimator_change_alarm{run="changes",estimator="e"}', values: 0x11 1 0x23}
    alert_rule_test:
      - {eval_time: 55s, alertname: MarketloopChangeDetected, exp_alerts: []}
      - eval_time: 1m
        alertname: MarketloopChangeDetected
        exp_alerts:
          - exp_labels: {run: changes, estimator: e, severity: info}
            exp_annotations:
              summary: Estimator e of run changes finds that recent ticks disagree with earlier ones.
      - eval_time: 1m50s
        alertname: MarketloopChangeDetected
        exp_alerts:
          - exp_labels: {run: changes, estimator: e, severity: info}
            exp_annotations:
              summary: Estimator e of run changes finds that recent ticks disagree with earlier ones.
      - {eval_time: 2m10s, alertname: MarketloopChangeDetected, exp_alerts: []}

  - name: a lost member
    interval: 5s
    input_series:
      - {series: 'marketloop_node_unreachable{job="whole",instance="a",role="worker"}', values: 0x36}
      - {series: 'marketloop_node_unreachable{job="loses",instance="a",role="worker"}', values: 0x11 1 1 0x22}
      - {series: 'marketloop_node_unreachable{job="loses",instance="b",role="runner"}', values: 0x11 1 0x23}
      - {series: 'marketloop_node_unreachable{job="loses",instance="c",role="worker"}', values: 0x10 stale}
    alert_rule_test:
      - {eval_time: 55s, alertname: MarketloopNodeUnreachable, exp_alerts: []}
      - eval_time: 1m50s
        alertname: MarketloopNodeUnreachable
        exp_alerts:
          - exp_labels: {job: loses, severity: warning}
            exp_annotations:
              summary: A member of loses could not be reached in the last minute.
      - {eval_time: 2m15s, alertname: MarketloopNodeUnreachable, exp_alerts: []}
