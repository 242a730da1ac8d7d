MODELS: tuple[()] = ()
