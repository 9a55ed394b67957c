//! The registers and buffers in data space.

use super::table::registers;

registers! {
    reg:
    /// The four GPIF waveform programs.
    WAVEDATA[128] @ 0xE400 = 0x00, Memory "bbbbbbbb" {}
    /// Keeps the USB link at full speed.
    GPCR2 @ 0xE50D = 0x00, Live "rrrbrrrr" {FULL_SPEED_ONLY 4}
    /// CPU clock speed, CLKOUT and the CPU's reset.
    CPUCS @ 0xE600 = 0x02, Live "rrbbbbbr" {PORTCSTB 5, CLKSPD 3+2, CLKINV 2, CLKOE 1, RES8051 0}
    /// Interface clock, and the choice of ports, GPIF or slave FIFO.
    IFCONFIG @ 0xE601 = 0x80, Stored "bbbbbbbb" {IFCLKSRC 7, MHZ3048 6, IFCLKOE 5, IFCLKPOL 4, ASYNC 3, GSTATE 2, IFCFG 0+2}
    /// What the FLAGA and FLAGB pins show.
    PINFLAGSAB @ 0xE602 = 0x00, Stored "bbbbbbbb" {FLAGB 4+4, FLAGA 0+4}
    /// What the FLAGC and FLAGD pins show.
    PINFLAGSCD @ 0xE603 = 0x00, Stored "bbbbbbbb" {FLAGD 4+4, FLAGC 0+4}
    /// Resets an endpoint's FIFO and can NAK all transfers meanwhile.
    FIFORESET @ 0xE604 = 0x00, Live "wwwwwwww" {NAKALL 7, EP 0+4}
    /// Breakpoint enable, pulse mode and hit flag.
    BREAKPT @ 0xE605 = 0x00, Live "rrrrcbbr" {BREAK 3, BPPULSE 2, BPEN 1}
    /// Breakpoint address, high byte.
    BPADDRH @ 0xE606 = 0x00, Stored "bbbbbbbb" {}
    /// Breakpoint address, low byte.
    BPADDRL @ 0xE607 = 0x00, Stored "bbbbbbbb" {}
    /// Puts each serial port on the fixed 115200 or 230400 baud clock.
    UART230 @ 0xE608 = 0x00, Stored "rrrrrrbb" {UART1 1, UART0 0}
    /// Active levels of the slave FIFO strobes and flags.
    FIFOPINPOLAR @ 0xE609 = 0x00, Stored "rrbbbbbb" {PKTEND 5, SLOE 4, SLRD 3, SLWR 2, EF 1, FF 0}
    /// The chip's revision number.
    REVID @ 0xE60A = 0x01, Stored "rrrrrrrr" {}
    /// Turns on the enhanced ways of arming and handling packets.
    REVCTL @ 0xE60B = 0x00, Stored "rrrrrrbb" {DYN_OUT 1, ENH_PKT 0}
    /// Extra hold time for the data that the GPIF drives.
    GPIFHOLDAMOUNT @ 0xE60C = 0x00, Stored "rrrrrrbb" {HOLDTIME 0+2}
    /// Endpoint 1 OUT enable and transfer type.
    EP1OUTCFG @ 0xE610 = 0xA0, Stored "brbbrrrr" {VALID 7, TYPE 4+2}
    /// Endpoint 1 IN enable and transfer type.
    EP1INCFG @ 0xE611 = 0xA0, Stored "brbbrrrr" {VALID 7, TYPE 4+2}
    /// Endpoint 2 enable, direction, type, size and buffer count.
    EP2CFG @ 0xE612 = 0xA2, Stored "bbbbbrbb" {VALID 7, DIR 6, TYPE 4+2, SIZE 3, BUF 0+2}
    /// Endpoint 4 enable, direction and type.
    EP4CFG @ 0xE613 = 0xA0, Stored "bbbbrrrr" {VALID 7, DIR 6, TYPE 4+2}
    /// Endpoint 6 enable, direction, type, size and buffer count.
    EP6CFG @ 0xE614 = 0xE2, Stored "bbbbbrbb" {VALID 7, DIR 6, TYPE 4+2, SIZE 3, BUF 0+2}
    /// Endpoint 8 enable, direction and type.
    EP8CFG @ 0xE615 = 0xE0, Stored "bbbbrrrr" {VALID 7, DIR 6, TYPE 4+2}
    /// Endpoint 2 FIFO width, automatic commit and early flags.
    EP2FIFOCFG @ 0xE618 = 0x05, Stored "rbbbbbrb" {INFM1 6, OEP1 5, AUTOOUT 4, AUTOIN 3, ZEROLENIN 2, WORDWIDE 0}
    /// Endpoint 4 FIFO width, automatic commit and early flags.
    EP4FIFOCFG @ 0xE619 = 0x05, Stored "rbbbbbrb" {INFM1 6, OEP1 5, AUTOOUT 4, AUTOIN 3, ZEROLENIN 2, WORDWIDE 0}
    /// Endpoint 6 FIFO width, automatic commit and early flags.
    EP6FIFOCFG @ 0xE61A = 0x05, Stored "rbbbbbrb" {INFM1 6, OEP1 5, AUTOOUT 4, AUTOIN 3, ZEROLENIN 2, WORDWIDE 0}
    /// Endpoint 8 FIFO width, automatic commit and early flags.
    EP8FIFOCFG @ 0xE61B = 0x05, Stored "rbbbbbrb" {INFM1 6, OEP1 5, AUTOOUT 4, AUTOIN 3, ZEROLENIN 2, WORDWIDE 0}
    /// Endpoint 2 automatic IN packet length, high byte.
    EP2AUTOINLENH @ 0xE620 = 0x02, Stored "rrrrrbbb" {PL 0+3}
    /// Endpoint 2 automatic IN packet length, low byte.
    EP2AUTOINLENL @ 0xE621 = 0x00, Stored "bbbbbbbb" {}
    /// Endpoint 4 automatic IN packet length, high byte.
    EP4AUTOINLENH @ 0xE622 = 0x02, Stored "rrrrrrbb" {PL 0+2}
    /// Endpoint 4 automatic IN packet length, low byte.
    EP4AUTOINLENL @ 0xE623 = 0x00, Stored "bbbbbbbb" {}
    /// Endpoint 6 automatic IN packet length, high byte.
    EP6AUTOINLENH @ 0xE624 = 0x02, Stored "rrrrrbbb" {PL 0+3}
    /// Endpoint 6 automatic IN packet length, low byte.
    EP6AUTOINLENL @ 0xE625 = 0x00, Stored "bbbbbbbb" {}
    /// Endpoint 8 automatic IN packet length, high byte.
    EP8AUTOINLENH @ 0xE626 = 0x02, Stored "rrrrrrbb" {PL 0+2}
    /// Endpoint 8 automatic IN packet length, low byte.
    EP8AUTOINLENL @ 0xE627 = 0x00, Stored "bbbbbbbb" {}
    /// Chooses two 256-byte ECC blocks or one of 512 bytes.
    ECCCFG @ 0xE628 = 0x00, Stored "rrrrrrrb" {ECCM 0}
    /// A write starts the ECC calculation afresh.
    ECCRESET @ 0xE629 = 0x00, Command "wwwwwwww" {}
    /// ECC result 1: upper line parity.
    ECC1B0 @ 0xE62A = 0x00, Live "rrrrrrrr" {}
    /// ECC result 1: lower line parity.
    ECC1B1 @ 0xE62B = 0x00, Live "rrrrrrrr" {}
    /// ECC result 1: column parity and the top two line parity bits.
    ECC1B2 @ 0xE62C = 0x00, Live "rrrrrrrr" {COL 2+6, LINE 0+2}
    /// ECC result 2: upper line parity.
    ECC2B0 @ 0xE62D = 0x00, Live "rrrrrrrr" {}
    /// ECC result 2: lower line parity.
    ECC2B1 @ 0xE62E = 0x00, Live "rrrrrrrr" {}
    /// ECC result 2: column parity.
    ECC2B2 @ 0xE62F = 0x00, Live "rrrrrrrr" {COL 2+6}
    /// Endpoint 2 programmable flag: mode and upper threshold bits.
    EP2FIFOPFH @ 0xE630 = 0x88, Stored "bbbbbrbb" {DECIS 7, PKTSTAT 6, PKTS 3+3, PFC 0+2}
    /// Endpoint 2 programmable flag: lower threshold bits.
    EP2FIFOPFL @ 0xE631 = 0x00, Stored "bbbbbbbb" {}
    /// Endpoint 4 programmable flag: mode and upper threshold bits.
    EP4FIFOPFH @ 0xE632 = 0x88, Stored "bbrbbrrb" {DECIS 7, PKTSTAT 6, PKTS 3+2, PFC8 0}
    /// Endpoint 4 programmable flag: lower threshold bits.
    EP4FIFOPFL @ 0xE633 = 0x00, Stored "bbbbbbbb" {}
    /// Endpoint 6 programmable flag: mode and upper threshold bits.
    EP6FIFOPFH @ 0xE634 = 0x08, Stored "bbbbbrbb" {DECIS 7, PKTSTAT 6, PKTS 3+3, PFC 0+2}
    /// Endpoint 6 programmable flag: lower threshold bits.
    EP6FIFOPFL @ 0xE635 = 0x00, Stored "bbbbbbbb" {}
    /// Endpoint 8 programmable flag: mode and upper threshold bits.
    EP8FIFOPFH @ 0xE636 = 0x08, Stored "bbrbbrrb" {DECIS 7, PKTSTAT 6, PKTS 3+2, PFC8 0}
    /// Endpoint 8 programmable flag: lower threshold bits.
    EP8FIFOPFL @ 0xE637 = 0x00, Stored "bbbbbbbb" {}
    /// Endpoint 2 isochronous IN packets per microframe.
    EP2ISOINPKTS @ 0xE640 = 0x01, Stored "brrrrrbb" {AADJ 7, INPPF 0+2}
    /// Endpoint 4 isochronous IN packets per microframe.
    EP4ISOINPKTS @ 0xE641 = 0x01, Stored "brrrrrrr" {AADJ 7, INPPF 0+2}
    /// Endpoint 6 isochronous IN packets per microframe.
    EP6ISOINPKTS @ 0xE642 = 0x01, Stored "brrrrrbb" {AADJ 7, INPPF 0+2}
    /// Endpoint 8 isochronous IN packets per microframe.
    EP8ISOINPKTS @ 0xE643 = 0x01, Stored "brrrrrrr" {AADJ 7, INPPF 0+2}
    /// Sends or drops the IN packet being filled.
    INPKTEND @ 0xE648 = 0x00, Command "wwwwwwww" {SKIP 7, EP 0+4}
    /// Passes a received OUT packet to the FIFO, or drops it.
    OUTPKTEND @ 0xE649 = 0x00, Command "wwwwwwww" {SKIP 7, EP 0+4}
    /// Interrupt enables for endpoint 2's FIFO flags.
    EP2FIFOIE @ 0xE650 = 0x00, Stored "rrrrbbbb" {EDGEPF 3, PF 2, EF 1, FF 0}
    /// Interrupt requests from endpoint 2's FIFO flags.
    EP2FIFOIRQ @ 0xE651 = 0x00, Live "rrrrrccc" {PF 2, EF 1, FF 0}
    /// Interrupt enables for endpoint 4's FIFO flags.
    EP4FIFOIE @ 0xE652 = 0x00, Stored "rrrrbbbb" {EDGEPF 3, PF 2, EF 1, FF 0}
    /// Interrupt requests from endpoint 4's FIFO flags.
    EP4FIFOIRQ @ 0xE653 = 0x00, Live "rrrrrccc" {PF 2, EF 1, FF 0}
    /// Interrupt enables for endpoint 6's FIFO flags.
    EP6FIFOIE @ 0xE654 = 0x00, Stored "rrrrbbbb" {EDGEPF 3, PF 2, EF 1, FF 0}
    /// Interrupt requests from endpoint 6's FIFO flags.
    EP6FIFOIRQ @ 0xE655 = 0x00, Live "rrrrrccc" {PF 2, EF 1, FF 0}
    /// Interrupt enables for endpoint 8's FIFO flags.
    EP8FIFOIE @ 0xE656 = 0x00, Stored "rrrrbbbb" {EDGEPF 3, PF 2, EF 1, FF 0}
    /// Interrupt requests from endpoint 8's FIFO flags.
    EP8FIFOIRQ @ 0xE657 = 0x00, Live "rrrrrccc" {PF 2, EF 1, FF 0}
    /// Interrupt enables for IN tokens answered with NAK.
    IBNIE @ 0xE658 = 0x00, Live "rrbbbbbb" {EP8 5, EP6 4, EP4 3, EP2 2, EP1 1, EP0 0}
    /// Interrupt requests for IN tokens answered with NAK.
    IBNIRQ @ 0xE659 = 0x00, Live "rrcccccc" {EP8 5, EP6 4, EP4 3, EP2 2, EP1 1, EP0 0}
    /// Interrupt enables for NAKed PINGs and NAKed INs.
    NAKIE @ 0xE65A = 0x00, Live "bbbbbbrb" {EP8 7, EP6 6, EP4 5, EP2 4, EP1 3, EP0 2, IBN 0}
    /// Interrupt requests for NAKed PINGs and NAKed INs.
    NAKIRQ @ 0xE65B = 0x00, Live "ccccccrc" {EP8 7, EP6 6, EP4 5, EP2 4, EP1 3, EP0 2, IBN 0}
    /// Interrupt enables for USB bus and SETUP events.
    USBIE @ 0xE65C = 0x00, Live "rbbbbbbb" {EP0ACK 6, HSGRANT 5, URES 4, SUSP 3, SUTOK 2, SOF 1, SUDAV 0}
    /// Interrupt requests for USB bus and SETUP events.
    USBIRQ @ 0xE65D = 0x00, Live "rccccccc" {EP0ACK 6, HSGRANT 5, URES 4, SUSP 3, SUTOK 2, SOF 1, SUDAV 0}
    /// Interrupt enables for endpoint packets.
    EPIE @ 0xE65E = 0x00, Live "bbbbbbbb" {EP8 7, EP6 6, EP4 5, EP2 4, EP1OUT 3, EP1IN 2, EP0OUT 1, EP0IN 0}
    /// Interrupt requests for endpoint packets.
    EPIRQ @ 0xE65F = 0x00, Live "cccccccc" {EP8 7, EP6 6, EP4 5, EP2 4, EP1OUT 3, EP1IN 2, EP0OUT 1, EP0IN 0}
    /// Interrupt enables for GPIF waveform and done events.
    GPIFIE @ 0xE660 = 0x00, Stored "rrrrrrbb" {GPIFWF 1, GPIFDONE 0}
    /// Interrupt requests for GPIF waveform and done events.
    GPIFIRQ @ 0xE661 = 0x00, Live "rrrrrrcc" {GPIFWF 1, GPIFDONE 0}
    /// Interrupt enables for USB errors.
    USBERRIE @ 0xE662 = 0x00, Live "bbbbrrrb" {ISOEP8 7, ISOEP6 6, ISOEP4 5, ISOEP2 4, ERRLIMIT 0}
    /// Interrupt requests for USB errors.
    USBERRIRQ @ 0xE663 = 0x00, Live "ccccrrrc" {ISOEP8 7, ISOEP6 6, ISOEP4 5, ISOEP2 4, ERRLIMIT 0}
    /// USB error count, and the count that raises an interrupt.
    ERRCNTLIM @ 0xE664 = 0x04, Live "rrrrbbbb" {EC 4+4, LIMIT 0+4}
    /// A write zeroes the USB error count.
    CLRERRCNT @ 0xE665 = 0x00, Command "wwwwwwww" {}
    /// Autovector of the pending USB interrupt.
    INT2IVEC @ 0xE666 = 0x00, Live "rrrrrrrr" {I2V 2+5}
    /// Autovector of the pending FIFO or GPIF interrupt.
    INT4IVEC @ 0xE667 = 0x80, Live "rrrrrrrr" {I4V 2+4}
    /// Autovector enables and the source of INT4.
    INTSETUP @ 0xE668 = 0x00, Stored "rrrrbrbb" {AV2EN 3, INT4SRC 1, AV4EN 0}
    /// Gives port A pins to INT0, INT1, SLCS and FLAGD.
    PORTACFG @ 0xE670 = 0x00, Stored "bbrrrrbb" {FLAGD 7, SLCS 6, INT1 1, INT0 0}
    /// Gives port C pins to the GPIF address.
    PORTCCFG @ 0xE671 = 0x00, Stored "bbbbbbbb" {}
    /// Gives port E pins to their alternate functions.
    PORTECFG @ 0xE672 = 0x00, Stored "bbbbbbbb" {GPIFA8 7, T2EX 6, INT6 5, RXD1OUT 4, RXD0OUT 3, T2OUT 2, T1OUT 1, T0OUT 0}
    /// I2C start, stop and last-read control, and bus status.
    I2CS @ 0xE678 = 0x00, Live "bbbrrrrr" {START 7, STOP 6, LASTRD 5, ID 3+2, BERR 2, ACK 1, DONE 0}
    /// The I2C data byte; an access sets a transfer going.
    I2DAT @ 0xE679 = 0x00, Live "bbbbbbbb" {}
    /// I2C bus speed and the interrupt on stop.
    I2CTL @ 0xE67A = 0x00, Live "rrrrrrbb" {STOPIE 1, KHZ400 0}
    /// The byte that autopointer 1 points at.
    XAUTODAT1 @ 0xE67B = 0x00, Live "bbbbbbbb" {}
    /// The byte that autopointer 2 points at.
    XAUTODAT2 @ 0xE67C = 0x00, Live "bbbbbbbb" {}
    /// Ultra DMA CRC, high byte.
    UDMACRCH @ 0xE67D = 0x4A, Live "bbbbbbbb" {}
    /// Ultra DMA CRC, low byte.
    UDMACRCL @ 0xE67E = 0xBA, Live "bbbbbbbb" {}
    /// Limits which words count towards the Ultra DMA CRC.
    UDMACRCQUALIFIER @ 0xE67F = 0x00, Stored "brrrbbbb" {QENABLE 7, QSTATE 3, QSIGNAL 0+3}
    /// USB speed, disconnect, renumeration and resume signalling.
    USBCS @ 0xE680 = 0x00, Live "rrrrbbbb" {HSM 7, DISCON 3, NOSYNSOF 2, RENUM 1, SIGRSUME 0}
    /// A write puts the chip into suspend.
    SUSPEND @ 0xE681 = 0x00, Command "wwwwwwww" {}
    /// Wake-up sources: enables, polarities and which one fired.
    WAKEUPCS @ 0xE682 = 0x05, Live "ccbbrbbb" {WU2 7, WU 6, WU2POL 5, WUPOL 4, DPEN 2, WU2EN 1, WUEN 0}
    /// Reads, sets or clears an endpoint's data toggle.
    TOGCTL @ 0xE683 = 0x00, Live "rwwbbbbb" {Q 7, S 6, R 5, IO 4, EP 0+4}
    /// USB frame number, high byte.
    USBFRAMEH @ 0xE684 = 0x00, Live "rrrrrrrr" {FC 0+3}
    /// USB frame number, low byte.
    USBFRAMEL @ 0xE685 = 0x00, Live "rrrrrrrr" {}
    /// The current microframe within the USB frame.
    MICROFRAME @ 0xE686 = 0x00, Live "rrrrrrrr" {MF 0+3}
    /// The USB address that the host assigned.
    FNADDR @ 0xE687 = 0x00, Live "rrrrrrrr" {FA 0+7}
    /// Endpoint 0 byte count, high byte.
    EP0BCH @ 0xE68A = 0x00, Stored "bbbbbbbb" {}
    /// Endpoint 0 byte count, low byte.
    EP0BCL @ 0xE68B = 0x00, Live "bbbbbbbb" {}
    /// Bytes received on endpoint 1 OUT; a write re-arms it.
    EP1OUTBC @ 0xE68D = 0x00, Live "rbbbbbbb" {BC 0+7}
    /// Bytes to send on endpoint 1 IN; a write arms it.
    EP1INBC @ 0xE68F = 0x00, Stored "rbbbbbbb" {BC 0+7}
    /// Endpoint 2 packet byte count, high byte.
    EP2BCH @ 0xE690 = 0x00, Live "rrrrrbbb" {BC 0+3}
    /// Endpoint 2 packet byte count, low byte.
    EP2BCL @ 0xE691 = 0x00, Live "bbbbbbbb" {}
    /// Endpoint 4 packet byte count, high byte.
    EP4BCH @ 0xE694 = 0x00, Live "rrrrrrbb" {BC 0+2}
    /// Endpoint 4 packet byte count, low byte.
    EP4BCL @ 0xE695 = 0x00, Live "bbbbbbbb" {}
    /// Endpoint 6 packet byte count, high byte.
    EP6BCH @ 0xE698 = 0x00, Live "rrrrrbbb" {BC 0+3}
    /// Endpoint 6 packet byte count, low byte.
    EP6BCL @ 0xE699 = 0x00, Live "bbbbbbbb" {}
    /// Endpoint 8 packet byte count, high byte.
    EP8BCH @ 0xE69C = 0x00, Live "rrrrrrbb" {BC 0+2}
    /// Endpoint 8 packet byte count, low byte.
    EP8BCL @ 0xE69D = 0x00, Live "bbbbbbbb" {}
    /// Endpoint 0 stall, busy and status-stage hold-off.
    EP0CS @ 0xE6A0 = 0x80, Live "crrrrrrb" {HSNAK 7, BUSY 1, STALL 0}
    /// Endpoint 1 OUT stall and busy bits.
    EP1OUTCS @ 0xE6A1 = 0x00, Live "rrrrrrrb" {BUSY 1, STALL 0}
    /// Endpoint 1 IN stall and busy bits.
    EP1INCS @ 0xE6A2 = 0x00, Live "rrrrrrrb" {BUSY 1, STALL 0}
    /// Endpoint 2 stall, full, empty and packet count.
    EP2CS @ 0xE6A3 = 0x28, Live "rrrrrrrb" {NPAK 4+3, FULL 3, EMPTY 2, STALL 0}
    /// Endpoint 4 stall, full, empty and packet count.
    EP4CS @ 0xE6A4 = 0x28, Live "rrrrrrrb" {NPAK 4+2, FULL 3, EMPTY 2, STALL 0}
    /// Endpoint 6 stall, full, empty and packet count.
    EP6CS @ 0xE6A5 = 0x04, Live "rrrrrrrb" {NPAK 4+3, FULL 3, EMPTY 2, STALL 0}
    /// Endpoint 8 stall, full, empty and packet count.
    EP8CS @ 0xE6A6 = 0x04, Live "rrrrrrrb" {NPAK 4+2, FULL 3, EMPTY 2, STALL 0}
    /// Endpoint 2 FIFO programmable, empty and full flags.
    EP2FIFOFLGS @ 0xE6A7 = 0x02, Live "rrrrrrrr" {PF 2, EF 1, FF 0}
    /// Endpoint 4 FIFO programmable, empty and full flags.
    EP4FIFOFLGS @ 0xE6A8 = 0x02, Live "rrrrrrrr" {PF 2, EF 1, FF 0}
    /// Endpoint 6 FIFO programmable, empty and full flags.
    EP6FIFOFLGS @ 0xE6A9 = 0x06, Live "rrrrrrrr" {PF 2, EF 1, FF 0}
    /// Endpoint 8 FIFO programmable, empty and full flags.
    EP8FIFOFLGS @ 0xE6AA = 0x06, Live "rrrrrrrr" {PF 2, EF 1, FF 0}
    /// Bytes in endpoint 2's FIFO, high byte.
    EP2FIFOBCH @ 0xE6AB = 0x00, Live "rrrrrrrr" {BC 0+5}
    /// Bytes in endpoint 2's FIFO, low byte.
    EP2FIFOBCL @ 0xE6AC = 0x00, Live "rrrrrrrr" {}
    /// Bytes in endpoint 4's FIFO, high byte.
    EP4FIFOBCH @ 0xE6AD = 0x00, Live "rrrrrrrr" {BC 0+3}
    /// Bytes in endpoint 4's FIFO, low byte.
    EP4FIFOBCL @ 0xE6AE = 0x00, Live "rrrrrrrr" {}
    /// Bytes in endpoint 6's FIFO, high byte.
    EP6FIFOBCH @ 0xE6AF = 0x00, Live "rrrrrrrr" {BC 0+4}
    /// Bytes in endpoint 6's FIFO, low byte.
    EP6FIFOBCL @ 0xE6B0 = 0x00, Live "rrrrrrrr" {}
    /// Bytes in endpoint 8's FIFO, high byte.
    EP8FIFOBCH @ 0xE6B1 = 0x00, Live "rrrrrrrr" {BC 0+3}
    /// Bytes in endpoint 8's FIFO, low byte.
    EP8FIFOBCL @ 0xE6B2 = 0x00, Live "rrrrrrrr" {}
    /// Setup data pointer, high byte.
    SUDPTRH @ 0xE6B3 = 0x00, Stored "bbbbbbbb" {}
    /// Setup data pointer, low byte.
    SUDPTRL @ 0xE6B4 = 0x00, Stored "bbbbbbbr" {A 1+7}
    /// Whether the setup data pointer finds the length by itself.
    SUDPTRCTL @ 0xE6B5 = 0x01, Live "rrrrrrrb" {SDPAUTO 0}
    /// The eight bytes of the latest SETUP packet.
    SETUPDAT[8] @ 0xE6B8 = 0x00, Live "rrrrrrrr" {}
    /// Which waveform each kind of GPIF transaction runs.
    GPIFWFSELECT @ 0xE6C0 = 0xE4, Stored "bbbbbbbb" {SINGLEWR 6+2, SINGLERD 4+2, FIFOWR 2+2, FIFORD 0+2}
    /// GPIF done flag, and whether data is driven while idle.
    GPIFIDLECS @ 0xE6C1 = 0x80, Live "rrrrrrrb" {DONE 7, IDLEDRV 0}
    /// State of the CTL pins while the GPIF is idle.
    GPIFIDLECTL @ 0xE6C2 = 0xFF, Stored "bbbbbbbb" {CTLOE 6+2, CTL 0+6}
    /// How the CTL pins are driven: push-pull, open-drain or tristate.
    GPIFCTLCFG @ 0xE6C3 = 0x00, Stored "brbbbbbb" {TRICTL 7, CTL 0+6}
    /// Bit 8 of the GPIF address.
    GPIFADRH @ 0xE6C4 = 0x00, Live "rrrrrrrb" {GPIFA8 0}
    /// Bits 7 to 0 of the GPIF address.
    GPIFADRL @ 0xE6C5 = 0x00, Live "bbbbbbbb" {}
    /// Turns the flow state on and picks which GPIF state it is.
    FLOWSTATE @ 0xE6C6 = 0x00, Stored "brrrrbbb" {FSE 7, FS 0+3}
    /// The condition that the flow state tests.
    FLOWLOGIC @ 0xE6C7 = 0x00, Stored "bbbbbbbb" {LFUNC 6+2, TERMA 3+3, TERMB 0+3}
    /// CTL outputs while the flow condition is false.
    FLOWEQ0CTL @ 0xE6C8 = 0x00, Stored "bbbbbbbb" {CTLOE 4+4, CTL 0+4}
    /// CTL outputs while the flow condition is true.
    FLOWEQ1CTL @ 0xE6C9 = 0x00, Stored "bbbbbbbb" {CTLOE 4+4, CTL 0+4}
    /// Pin, level and length of the hold-off to an outside master.
    FLOWHOLDOFF @ 0xE6CA = 0x12, Stored "bbbbbbbb" {HOPERIOD 4+4, HOSTATE 3, HOCTL 0+3}
    /// Picks the flow state's strobe pin and how it behaves.
    FLOWSTB @ 0xE6CB = 0x20, Stored "bbbbrbbb" {SLAVE 7, RDYASYNC 6, CTLTOGL 5, SUSTAIN 4, MSTB 0+3}
    /// Which strobe edges move data in the flow state.
    FLOWSTBEDGE @ 0xE6CC = 0x01, Stored "rrrrrrbb" {FALLING 1, RISING 0}
    /// Half-period of the flow state's strobe.
    FLOWSTBPERIOD @ 0xE6CD = 0x02, Stored "bbbbbbbb" {}
    /// GPIF transaction count, bits 31 to 24.
    GPIFTCB3 @ 0xE6CE = 0x00, Live "bbbbbbbb" {}
    /// GPIF transaction count, bits 23 to 16.
    GPIFTCB2 @ 0xE6CF = 0x00, Live "bbbbbbbb" {}
    /// GPIF transaction count, bits 15 to 8.
    GPIFTCB1 @ 0xE6D0 = 0x00, Live "bbbbbbbb" {}
    /// GPIF transaction count, bits 7 to 0.
    GPIFTCB0 @ 0xE6D1 = 0x01, Live "bbbbbbbb" {}
    /// Which of endpoint 2's FIFO flags the GPIF watches.
    EP2GPIFFLGSEL @ 0xE6D2 = 0x00, Stored "rrrrrrbb" {FS 0+2}
    /// Ends endpoint 2's GPIF transfer on its flag, not the count.
    EP2GPIFPFSTOP @ 0xE6D3 = 0x00, Stored "rrrrrrrb" {FIFO2FLAG 0}
    /// An access starts a GPIF transfer on endpoint 2.
    EP2GPIFTRIG @ 0xE6D4 = 0x00, Command "wwwwwwww" {}
    /// Which of endpoint 4's FIFO flags the GPIF watches.
    EP4GPIFFLGSEL @ 0xE6DA = 0x00, Stored "rrrrrrbb" {FS 0+2}
    /// Ends endpoint 4's GPIF transfer on its flag, not the count.
    EP4GPIFPFSTOP @ 0xE6DB = 0x00, Stored "rrrrrrrb" {FIFO4FLAG 0}
    /// An access starts a GPIF transfer on endpoint 4.
    EP4GPIFTRIG @ 0xE6DC = 0x00, Command "wwwwwwww" {}
    /// Which of endpoint 6's FIFO flags the GPIF watches.
    EP6GPIFFLGSEL @ 0xE6E2 = 0x00, Stored "rrrrrrbb" {FS 0+2}
    /// Ends endpoint 6's GPIF transfer on its flag, not the count.
    EP6GPIFPFSTOP @ 0xE6E3 = 0x00, Stored "rrrrrrrb" {FIFO6FLAG 0}
    /// An access starts a GPIF transfer on endpoint 6.
    EP6GPIFTRIG @ 0xE6E4 = 0x00, Command "wwwwwwww" {}
    /// Which of endpoint 8's FIFO flags the GPIF watches.
    EP8GPIFFLGSEL @ 0xE6EA = 0x00, Stored "rrrrrrbb" {FS 0+2}
    /// Ends endpoint 8's GPIF transfer on its flag, not the count.
    EP8GPIFPFSTOP @ 0xE6EB = 0x00, Stored "rrrrrrrb" {FIFO8FLAG 0}
    /// An access starts a GPIF transfer on endpoint 8.
    EP8GPIFTRIG @ 0xE6EC = 0x00, Command "wwwwwwww" {}
    /// GPIF single-transfer data, high byte.
    XGPIFSGLDATH @ 0xE6F0 = 0x00, Live "bbbbbbbb" {}
    /// GPIF single-transfer low byte; an access starts a transfer.
    XGPIFSGLDATLX @ 0xE6F1 = 0x00, Live "bbbbbbbb" {}
    /// GPIF single-transfer low byte, read without starting another.
    XGPIFSGLDATLNOX @ 0xE6F2 = 0x00, Live "rrrrrrrr" {}
    /// Internal ready bit, RDY sampling and count expiry as RDY5.
    GPIFREADYCFG @ 0xE6F3 = 0x00, Stored "bbbrrrrr" {INTRDY 7, SAS 6, TCXRDY5 5}
    /// Present levels of the RDY pins.
    GPIFREADYSTAT @ 0xE6F4 = 0x00, Live "rrrrrrrr" {RDY 0+6}
    /// A write stops the running GPIF waveform.
    GPIFABORT @ 0xE6F5 = 0x00, Command "wwwwwwww" {}
    /// Factory debug register.
    DBUG @ 0xE6F8 = 0x00, Stored "bbbbbbbb" {}
    /// Factory test configuration.
    TESTCFG @ 0xE6F9 = 0x00, Stored "bbbbbbbb" {}
    /// Factory USB test register.
    USBTEST @ 0xE6FA = 0x00, Stored "bbbbbbbb" {}
    /// Factory test register 1; can turn off the high-speed chirp.
    CT1 @ 0xE6FB = 0x00, Live "bbbbbbbb" {NOCHIRP 1}
    /// Factory test register 2.
    CT2 @ 0xE6FC = 0x00, Stored "bbbbbbbb" {}
    /// Factory test register 3.
    CT3 @ 0xE6FD = 0x23, Stored "bbbbbbbb" {}
    /// Factory test register 4.
    CT4 @ 0xE6FE = 0x00, Stored "rrrrrrrr" {}
    /// Endpoint 0's packet buffer, shared by IN and OUT.
    EP0BUF[64] @ 0xE740 = 0x00, Memory "bbbbbbbb" {}
    /// Packet buffer of endpoint 1 OUT.
    EP1OUTBUF[64] @ 0xE780 = 0x00, Memory "bbbbbbbb" {}
    /// Packet buffer of endpoint 1 IN.
    EP1INBUF[64] @ 0xE7C0 = 0x00, Memory "bbbbbbbb" {}
    /// The CPU's window on endpoint 2's current packet.
    EP2FIFOBUF[1024] @ 0xF000 = 0x00, Memory "bbbbbbbb" {}
    /// The CPU's window on endpoint 4's current packet.
    EP4FIFOBUF[512] @ 0xF400 = 0x00, Memory "bbbbbbbb" {}
    /// The CPU's window on endpoint 6's current packet.
    EP6FIFOBUF[1024] @ 0xF800 = 0x00, Memory "bbbbbbbb" {}
    /// The CPU's window on endpoint 8's current packet.
    EP8FIFOBUF[512] @ 0xFC00 = 0x00, Memory "bbbbbbbb" {}
}
