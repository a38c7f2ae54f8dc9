ulpine_test(report NEEDS ulpine_report)
