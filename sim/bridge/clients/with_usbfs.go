// Uses gadget.c from Go, whose runtime makes its own system calls and keeps its own timers.
package main

import (
	"bytes"
	"crypto/rand"
	"encoding/binary"
	"fmt"
	"log"
	"path/filepath"
	"syscall"
	"time"
	"unsafe"
)

// The requests of linux/usbdevice_fs.h.
const (
	usbfsControl      = 0xC0185500
	usbfsBulk         = 0xC0185502
	usbfsSetInterface = 0x80085504
)

const getFrame = 0x10

type controlTransfer struct {
	requestType, request uint8
	value, index, length uint16
	timeout              uint32
	data                 *byte
}

type bulkTransfer struct {
	endpoint, length, timeout uint32
	data                      *byte
}

type device int

func ioctl[T any](it device, request uintptr, argument T) (int, error) {
	result, _, errno := syscall.Syscall(syscall.SYS_IOCTL, uintptr(it), request, uintptr(unsafe.Pointer(&argument)))
	if errno != 0 {
		return 0, errno
	}
	return int(result), nil
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Panic(err)
	}
	return value
}

func (it device) bulk(endpoint uint32, data []byte) (int, error) {
	return ioctl(it, usbfsBulk, bulkTransfer{endpoint, uint32(len(data)), 20, &data[0]})
}

func (it device) frame() uint16 {
	data := make([]byte, 2)
	must(ioctl(it, usbfsControl, controlTransfer{0xC0, getFrame, 0, 0, 2, 100, &data[0]}))
	return binary.LittleEndian.Uint16(data)
}

// The chip must count as many frames during action as this process counts milliseconds.
func (it device) assertLasts(milliseconds int64, action func()) {
	before, start := it.frame(), time.Now()
	action()
	for _, found := range []int64{time.Since(start).Milliseconds(), int64((it.frame() - before) & 0x7FF)} {
		if found < milliseconds-1 || found > milliseconds+3 {
			log.Panicf("%d ms have passed, not %d", found, milliseconds)
		}
	}
}

func main() {
	nodes := must(filepath.Glob("/dev/bus/usb/*/*"))
	fmt.Println(nodes)
	it := device(must(syscall.Open(nodes[len(nodes)-1], syscall.O_RDWR, 0)))
	must(ioctl(it, usbfsSetInterface, [2]uint32{0, 1}))

	back := make([]byte, 512)
	for _, length := range []int{1, 100, 511, 512} {
		data := make([]byte, length)
		must(rand.Read(data))
		must(it.bulk(0x02, data))
		if !bytes.Equal(back[:must(it.bulk(0x86, back))], data) {
			log.Panicf("%d bytes have come back changed", length)
		}
	}
	it.assertLasts(20, func() {
		_, err := it.bulk(0x86, back)
		fmt.Println(err)
	})
	it.assertLasts(10, func() { time.Sleep(10 * time.Millisecond) })
}
