import { actor, dispatch, group, task } from 'ringway/bus';

/** Who is here. Its methods run one at a time, as the handlers of an actor. */
class Room {
  #members = new Set();
  #guests = 0;
  #lines;

  constructor(lines) {
    this.#lines = lines;
  }

  join() {
    const name = `guest${++this.#guests}`;
    this.#members.add(name);
    this.#lines.publish('room', `* ${name} joined, ${this.#members.size} here`);
    return name;
  }

  say({ name, text }) {
    this.#lines.publish('room', `${name}: ${text}`);
  }

  leave({ name }) {
    this.#members.delete(name);
    this.#lines.publish('room', `* ${name} left, ${this.#members.size} here`);
  }
}

/** Turns the bus's `posts` into its `lines`, until nobody can post any more. */
export function roomService(bus) {
  const [posts, lines] = [bus.rx('posts'), bus.tx('lines')];
  const room = actor(new Room(lines), { name: 'room', capacity: 64, stopped: () => lines.close() });
  bus.store('room', room);

  const feed = task('posts', async (signal) => {
    const toRoom = (post) => room.send(post.type, post);
    await dispatch(posts, { say: toRoom, leave: toRoom }, { signal });
    posts.close();
    await room.stop();
  });
  return group('room', [room, feed]);
}
