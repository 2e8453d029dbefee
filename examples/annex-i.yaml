# The example of STO 56947007-29.240.55.143-2013, annex И:
#
#     dlr form -c examples/annex-i.yaml -o form.xlsx --language ru
#
# The standard prints its currents as given data, so they stand here as equipment, the conductor's
# among them. The section adds that conductor as dlr rates it. Its position, the station and the
# short names of the switchgear are not from the standard.
stations:
  - {id: yelets}
lines:
  - id: novobryanskaya-yeletskaya
    name: ВЛ 500 кВ Новобрянская – Елецкая
    voltage_kv: 500
    sections:
      - {id: "1", conductor: AC 330/43, subconductors: 3, stations: [yelets],
         latitude: 52.9, longitude: 36.5}
    equipment:
      - name: 3×АС-330/43 по СТО
        admissible_a: {-20: 2825, -15: 2825, -10: 2825, -5: 2825, 0: 2716, 5: 2628, 10: 2519,
          15: 2431, 20: 2300, 25: 2190, 30: 2059, 35: 1927, 40: 1774}
      - name: ПА-640
        substation: ПС Елецкая
        kind: bus_work
        admissible_a: {-20: 3424, -15: 3309, -10: 3192, -5: 3072, 0: 2949, 5: 2822, 10: 2690,
          15: 2554, 20: 2411, 25: 2261, 30: 2101, 35: 1930, 40: 1744}
        emergency_a: {-20: 3768, -15: 3665, -10: 3562, -5: 3457, 0: 3350, 5: 3241, 10: 3129,
          15: 3014, 20: 2896, 25: 2774, 30: 2647, 35: 2515, 40: 2377}
      - name: СШ ПА-640
        substation: ПС Елецкая
        kind: bus_work  # a flexible bus
        admissible_a: {-20: 2167, -15: 2167, -10: 2167, -5: 2167, 0: 2083, 5: 2016, 10: 1932,
          15: 1865, 20: 1764, 25: 1680, 30: 1579, 35: 1478, 40: 1361}
      - {name: Q1, substation: ПС Елецкая, kind: breaker, admissible_a: 2000}
      - {name: QS1, substation: ПС Елецкая, kind: disconnector, admissible_a: 2000}
      - {name: L1, substation: ПС Елецкая, kind: line_trap, admissible_a: 2000}
      - {name: TA1, substation: ПС Елецкая, kind: current_transformer, admissible_a: 2000,
         emergency_a: 2400}
      - {name: 2×АП-500, substation: ПС Новобрянская, kind: bus_work, admissible_a: 3200}
      - {name: СШ 2×АП-500, substation: ПС Новобрянская, kind: bus_work, admissible_a: 3200}
      - {name: Q1, substation: ПС Новобрянская, kind: breaker, admissible_a: 2000}
      - {name: QS1, substation: ПС Новобрянская, kind: disconnector, admissible_a: 2000}
      - {name: L1, substation: ПС Новобрянская, kind: line_trap, admissible_a: 2000}
      - {name: TA1, substation: ПС Новобрянская, kind: current_transformer, admissible_a: 2000,
         emergency_a: 2400}
