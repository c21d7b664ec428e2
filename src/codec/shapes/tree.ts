import { Limit } from '../format.js';
import { type Shape, Widest } from './shape.js';

const enum Tree {
  /** One node more than this starts the tree afresh. */
  Nodes = 1 << 15,
}

/** A list of keys that an encoder has met, whole or as the beginning of a longer one. */
export class KeyNode {
  /** The branch that was taken last, which a walk tries before it looks in `branches`. */
  key = '';
  next: KeyNode | undefined = undefined;
  branches: Map<string, KeyNode> | undefined = undefined;
  /** How many objects have had exactly these keys, until there is a `shape` for them. */
  sightings = 0;
  shape: Shape | undefined = undefined;

  /** `length` is that of the descriptor. */
  constructor(readonly length: number) {}
}

let root = /* @__PURE__ */ new KeyNode(0);
let nodes = 0;

/** The node of these keys, unless they are too many or too long for a shape. */
export function nodeOf(keys: string[]): KeyNode | undefined {
  if (keys.length > Widest.Keys) return undefined;
  let node: KeyNode | undefined = root;
  for (let i = 0; i < keys.length && node !== undefined; i++) {
    const key = keys[i];
    node = node.key === key && node.next !== undefined ? node.next : branch(node, key);
  }
  return node;
}

function branch(node: KeyNode, key: string): KeyNode | undefined {
  const next = node.branches?.get(key) ?? sprout(node, key);
  if (next !== undefined) {
    node.key = key;
    node.next = next;
  }
  return next;
}

function sprout(node: KeyNode, key: string): KeyNode | undefined {
  const length = node.length + 1 + key.length;
  if (key.length > Limit.KeyLength || length > Widest.DescriptorLength) return undefined;
  if (++nodes > Tree.Nodes) clearTree();
  const next = new KeyNode(length);
  if (node.next !== undefined) {
    node.branches ??= new Map<string, KeyNode>().set(node.key, node.next);
    node.branches.set(key, next);
  }
  return next;
}

export function clearTree(): void {
  root = new KeyNode(0);
  nodes = 0;
}
