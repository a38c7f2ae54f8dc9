ulpine_test(proof NEEDS ulpine_proof)
