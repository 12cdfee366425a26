import { Piscina } from 'piscina';
import { ramp } from './plain.js';

export default function rampMoved(length: number): unknown {
  return Piscina.move(ramp(length));
}
