// Message ports that are moved between threads, and whether each was closed in the end.

/** The product knows a port by its class's name. */
class MessagePort {
  hasMoved = false;
  other;
  /** Only the port that keeps a master's process alive has a listener. */
  hasListener = false;
  isRefed = false;
  messages = [];
  #ports;
  /** Private, or the product's search of an input for leases would find all that the scenario has. */
  #owner;

  constructor(ports, owner) {
    this.#ports = ports;
    this.owner = owner;
    this.isClosed = owner.isDead;
  }

  /** A thread, or the port in whose queue it waits. */
  get owner() {
    return this.#owner;
  }

  set owner(owner) {
    this.#owner = owner;
  }

  get thread() {
    return this.owner instanceof MessagePort ? this.owner.thread : this.owner;
  }

  postMessage(message, transfer) {
    if (this.isClosed) {
      structuredClone(undefined, { transfer });
      return;
    }
    this.#ports.move(transfer, this.other);
    this.other.messages.push({ message });
  }

  on() {
    this.hasListener = this.other.hasListener = true;
    this.ref();
  }

  ref() {
    this.isRefed = true;
  }

  unref() {
    this.isRefed = false;
  }

  close() {
    this.isClosed = true;
    this.#ports.closeAllOf(this);
    if (this.other?.messages.length === 0) this.other.isClosed = true;
  }
}

export class Ports {
  all = [];

  get keepAlive() {
    return this.all.some(({ isRefed, isClosed }) => isRefed && !isClosed);
  }

  open(owner) {
    const port = new MessagePort(this, owner);
    this.all.push(port);
    return port;
  }

  openChannel(owner) {
    const [port1, port2] = [this.open(owner), this.open(owner)];
    port1.other = port2;
    return { port1, port2 };
  }

  receive(port) {
    for (const each of this.all) if (each.owner === port) each.owner = port.owner;
    return port.messages.shift();
  }

  move(transfer, owner) {
    for (const port of transfer?.filter((item) => item instanceof MessagePort) ?? []) {
      port.owner = owner;
      port.hasMoved = true;
      if (owner.isDead) port.close();
    }
  }

  /** As Node does at a thread's end, and for what waits in a port that is closed. */
  closeAllOf(owner) {
    for (const port of this.all) if (port.owner === owner && !port.isClosed) port.close();
  }
}
