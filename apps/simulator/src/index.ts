export { ScenarioSource } from './scenario-source.js';
export { type RunningSimulator, type SimulatorOptions, startSimulator } from './start-simulator.js';
