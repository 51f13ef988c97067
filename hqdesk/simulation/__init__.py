"""The physics: the simulator, the operative buffer, hydropeaking and the value of water."""
