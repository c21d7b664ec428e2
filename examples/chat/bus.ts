import { mpsc, topic } from 'ringway';
import { type Actor, createBus, resource } from 'ringway/bus';
import type { handlers } from './hasher.js';
import type { Room } from './room.js';

export type Post = { type: 'say'; name: string; text: string } | { type: 'leave'; name: string };

/** What the services of the chat share. */
export function createChatBus() {
  return createBus({
    posts: () => mpsc.bounded<Post>(64),
    // A topic never waits for a subscriber, so a slow client loses lines and stalls nobody.
    lines: () => topic.bounded<{ room: string }>(256, { overflow: 'drop-oldest' }),
    room: resource<Actor<Room>>(),
    hasher: resource<Actor<typeof handlers>>(),
  });
}

export type ChatBus = ReturnType<typeof createChatBus>;
