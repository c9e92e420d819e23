import { hash } from "node:crypto";

const BLOCK = 64;

type Source = string | ArrayBuffer | ArrayBufferView;

function bytesOf(source: Source): Uint8Array {
  if (typeof source === "string") return Buffer.from(source);
  if (source instanceof Uint8Array) return source;
  return ArrayBuffer.isView(source)
    ? new Uint8Array(source.buffer, source.byteOffset, source.byteLength)
    : new Uint8Array(source);
}

// As text: a digest as a Buffer gets memory of its own outside the heap, which costs more than the hashing.
const digestOf = (parts: Uint8Array[]) => Buffer.from(hash("sha256", Buffer.concat(parts), "binary"), "binary");

function padded(key: Uint8Array, pad: number): Uint8Array {
  const block = Buffer.allocUnsafe(BLOCK);
  for (let at = 0; at < BLOCK; at++) block[at] = (key[at] ?? 0) ^ pad;
  return block;
}

/**
 * SHA-256 for the SDK's signer, and HMAC (RFC 2104) when given a secret. The SDK's own class makes six native
 * objects for each call to DynamoDB; Node's one-shot `hash` makes none.
 */
export class Sha256 {
  readonly #secret: Uint8Array | undefined;
  #parts: Uint8Array[] = [];

  constructor(secret?: Source) {
    this.#secret = secret ? bytesOf(secret) : undefined;
  }

  update(data: Source): void {
    this.#parts.push(bytesOf(data));
  }

  reset(): void {
    this.#parts = [];
  }

  async digest(): Promise<Uint8Array> {
    const secret = this.#secret;
    if (!secret) return digestOf(this.#parts);
    const key = secret.length > BLOCK ? digestOf([secret]) : secret;
    return digestOf([padded(key, 0x5c), digestOf([padded(key, 0x36), ...this.#parts])]);
  }
}
