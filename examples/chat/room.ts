import type { TopicSender } from 'ringway';
import { actor, dispatch, type Group, group } from 'ringway/bus';
import type { ChatBus } from './bus.js';

/** Who is here. Its methods run one at a time, as the handlers of an actor. */
export class Room {
  #members = new Set<string>();
  #guests = 0;
  #lines: TopicSender<{ room: string }>;

  constructor(lines: TopicSender<{ room: string }>) {
    this.#lines = lines;
  }

  join(): string {
    const name = `guest${++this.#guests}`;
    this.#members.add(name);
    this.#lines.publish('room', `* ${name} joined, ${this.#members.size} here`);
    return name;
  }

  say({ name, text }: { name: string; text: string }): void {
    this.#lines.publish('room', `${name}: ${text}`);
  }

  leave({ name }: { name: string }): void {
    this.#members.delete(name);
    this.#lines.publish('room', `* ${name} left, ${this.#members.size} here`);
  }
}

/** Turns the bus's `posts` into its `lines`, until nobody can post any more. */
export function roomService(bus: ChatBus): Group {
  const [posts, lines] = [bus.rx('posts'), bus.tx('lines')];
  const room = actor(new Room(lines), { name: 'room', capacity: 64, stopped: () => lines.close() });
  bus.store('room', room);

  const service = group('room', [room]);
  service.task('posts', async (signal) => {
    await dispatch(
      posts,
      { say: (post) => room.send('say', post), leave: (post) => room.send('leave', post) },
      { signal },
    );
    posts.close();
    // This closes `lines`, which ends each connection once it has written them all.
    await room.stop();
  });
  return service;
}
