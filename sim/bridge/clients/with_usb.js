// Uses gadget.c through npm's `usb`, which makes its own system calls.
'use strict';

const assert = require('node:assert/strict');
const { randomBytes } = require('node:crypto');
const { setTimeout: sleep } = require('node:timers/promises');
const { WebUSB } = require('usb');

const GET_FRAME = 0x10;
const LEAVE_AND_RETURN = 0x13;
const vendor = (request) => ({ requestType: 'vendor', recipient: 'device', request, value: 0, index: 0 });

/** The chip must count as many frames during `action` as this process counts milliseconds. */
async function assertLasts(device, milliseconds, action) {
  const frame = async () => (await device.controlTransferIn(vendor(GET_FRAME), 2)).data.getUint16(0, true);
  const [before, start] = [await frame(), performance.now()];
  await action();
  for (const time of [performance.now() - start, ((await frame()) - before) & 0x7ff]) {
    assert.ok(Math.abs(time - milliseconds) <= 3, `${time} ms have passed`);
  }
}

async function main() {
  const usb = new WebUSB({ allowAllDevices: true });
  const devices = await usb.getDevices();
  assert.deepEqual(devices.map((it) => [it.vendorId, it.productId]), [[0x04b4, 0x8613]]);
  const [device] = devices;
  await device.open();
  await device.claimInterface(0);
  await device.selectAlternateInterface(0, 1);

  for (const length of [1, 100, 511, 512]) {
    const data = randomBytes(length);
    await device.transferOut(2, data);
    const back = (await device.transferIn(6, 512)).data;
    assert.deepEqual(Buffer.from(back.buffer, back.byteOffset, back.byteLength), data);
  }
  await assertLasts(device, 20, () => assert.rejects(device.nativeTransferIn(6, 20, 512)));
  await assertLasts(device, 10, () => sleep(10));

  const returned = new Promise((resolve) => usb.addEventListener('connect', resolve));
  await sleep(1);
  await device.controlTransferOut(vendor(LEAVE_AND_RETURN), new Uint8Array(0));
  const event = await Promise.race([returned, sleep(500)]);
  assert.equal(event?.device.address, device.address + 1);
  console.log('passed');
  process.exit();
}

main();
