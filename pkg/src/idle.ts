/** Work that a worker does between its calls. */

const waiting: Iterator<void>[] = [];
let channel: MessageChannel | undefined;

function step(): void {
  if (waiting[0]?.next().done) waiting.shift();
  if (waiting.length > 0) channel?.port2.postMessage(undefined);
}

/** Takes one step of `work` after another, and lets any call go first that has come meanwhile. */
export function whenIdle(work: Iterator<void>): void {
  // A timer that a timer sets waits 4 ms or more, and Node lets no call between the messages of one port. So they take turns.
  channel ??= new MessageChannel();
  channel.port1.onmessage = () => setTimeout(step);
  if (waiting.push(work) === 1) setTimeout(step);
}
