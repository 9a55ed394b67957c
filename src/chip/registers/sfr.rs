//! The special function registers.

use super::table::registers;

registers! {
    sfr:
    /// Port A pin levels and output latch.
    IOA @ 0x80 = 0x00, Live "bbbbbbbb" {}
    /// The stack pointer.
    SP @ 0x81 = 0x07, Live "bbbbbbbb" {}
    /// Data pointer 0, low byte.
    DPL0 @ 0x82 = 0x00, Live "bbbbbbbb" {}
    /// Data pointer 0, high byte.
    DPH0 @ 0x83 = 0x00, Live "bbbbbbbb" {}
    /// Data pointer 1, low byte.
    DPL1 @ 0x84 = 0x00, Live "bbbbbbbb" {}
    /// Data pointer 1, high byte.
    DPH1 @ 0x85 = 0x00, Live "bbbbbbbb" {}
    /// Selects data pointer 0 or 1.
    DPS @ 0x86 = 0x00, Live "rrrrrrrb" {SEL 0}
    /// CPU idle mode and serial port 0's baud doubler.
    PCON @ 0x87 = 0x30, Live "bbrrbbbb" {SMOD0 7, GF1 3, GF0 2, STOP 1, IDLE 0}
    /// Timer 0 and 1 run and overflow bits; INT0 and INT1 control.
    TCON @ 0x88 = 0x00, Live "bbbbbbbb" {TF1 7, TR1 6, TF0 5, TR0 4, IE1 3, IT1 2, IE0 1, IT0 0}
    /// Modes of timers 0 and 1.
    TMOD @ 0x89 = 0x00, Live "bbbbbbbb" {GATE1 7, CT1 6, M1_1 5, M0_1 4, GATE0 3, CT0 2, M1_0 1, M0_0 0}
    /// Timer 0 count, low byte.
    TL0 @ 0x8A = 0x00, Live "bbbbbbbb" {}
    /// Timer 1 count, low byte.
    TL1 @ 0x8B = 0x00, Live "bbbbbbbb" {}
    /// Timer 0 count, high byte.
    TH0 @ 0x8C = 0x00, Live "bbbbbbbb" {}
    /// Timer 1 count, high byte.
    TH1 @ 0x8D = 0x00, Live "bbbbbbbb" {}
    /// Timer clock dividers and MOVX stretch.
    CKCON @ 0x8E = 0x01, Live "bbbbbbbb" {T2M 5, T1M 4, T0M 3, MD 0+3}
    /// Port B pin levels and output latch.
    IOB @ 0x90 = 0x00, Live "bbbbbbbb" {}
    /// Request flags of the USB, I2C, INT4 and INT5 interrupts.
    EXIF @ 0x91 = 0x08, Live "bbbbrrrr" {IE5 7, IE4 6, I2CINT 5, USBINT 4}
    /// Upper address byte for MOVX through R0 or R1.
    MPAGE @ 0x92 = 0x00, Live "bbbbbbbb" {}
    /// Serial port 0 mode, control and flags.
    SCON0 @ 0x98 = 0x00, Live "bbbbbbbb" {SM0_0 7, SM1_0 6, SM2_0 5, REN_0 4, TB8_0 3, RB8_0 2, TI_0 1, RI_0 0}
    /// Serial port 0 byte to send or byte received.
    SBUF0 @ 0x99 = 0x00, Live "bbbbbbbb" {}
    /// Autopointer 1 address, high byte.
    AUTOPTRH1 @ 0x9A = 0x00, Live "bbbbbbbb" {}
    /// Autopointer 1 address, low byte.
    AUTOPTRL1 @ 0x9B = 0x00, Live "bbbbbbbb" {}
    /// Autopointer 2 address, high byte.
    AUTOPTRH2 @ 0x9D = 0x00, Live "bbbbbbbb" {}
    /// Autopointer 2 address, low byte.
    AUTOPTRL2 @ 0x9E = 0x00, Live "bbbbbbbb" {}
    /// Port C pin levels and output latch.
    IOC @ 0xA0 = 0x00, Live "bbbbbbbb" {}
    /// A write clears the USB request now being vectored.
    INT2CLR @ 0xA1 = 0x00, Command "wwwwwwww" {}
    /// A write clears the FIFO or GPIF request now being vectored.
    INT4CLR @ 0xA2 = 0x00, Command "wwwwwwww" {}
    /// Master interrupt enable and those of the standard sources.
    IE @ 0xA8 = 0x00, Live "bbbbbbbb" {EA 7, ES1 6, ET2 5, ES0 4, ET1 3, EX1 2, ET0 1, EX0 0}
    /// Full and empty bits of endpoints 2, 4, 6 and 8.
    EP2468STAT @ 0xAA = 0x5A, Live "rrrrrrrr" {EP8F 7, EP8E 6, EP6F 5, EP6E 4, EP4F 3, EP4E 2, EP2F 1, EP2E 0}
    /// FIFO flags of endpoints 2 and 4.
    EP24FIFOFLGS @ 0xAB = 0x22, Live "rrrrrrrr" {EP4PF 6, EP4EF 5, EP4FF 4, EP2PF 2, EP2EF 1, EP2FF 0}
    /// FIFO flags of endpoints 6 and 8.
    EP68FIFOFLGS @ 0xAC = 0x66, Live "rrrrrrrr" {EP8PF 6, EP8EF 5, EP8FF 4, EP6PF 2, EP6EF 1, EP6FF 0}
    /// Turns on the autopointers and their stepping.
    AUTOPTRSETUP @ 0xAF = 0x06, Live "rrrrrbbb" {APTR2INC 2, APTR1INC 1, APTREN 0}
    /// Port D pin levels and output latch.
    IOD @ 0xB0 = 0x00, Live "bbbbbbbb" {}
    /// Port E pin levels and output latch.
    IOE @ 0xB1 = 0x00, Live "bbbbbbbb" {}
    /// Which port A pins are outputs.
    OEA @ 0xB2 = 0x00, Live "bbbbbbbb" {}
    /// Which port B pins are outputs.
    OEB @ 0xB3 = 0x00, Live "bbbbbbbb" {}
    /// Which port C pins are outputs.
    OEC @ 0xB4 = 0x00, Live "bbbbbbbb" {}
    /// Which port D pins are outputs.
    OED @ 0xB5 = 0x00, Live "bbbbbbbb" {}
    /// Which port E pins are outputs.
    OEE @ 0xB6 = 0x00, Live "bbbbbbbb" {}
    /// Priorities of the standard interrupts.
    IP @ 0xB8 = 0x80, Live "rbbbbbbb" {PS1 6, PT2 5, PS0 4, PT1 3, PX1 2, PT0 1, PX0 0}
    /// Busy bits of endpoints 0 and 1.
    EP01STAT @ 0xBA = 0x00, Live "rrrrrrrr" {EP1INBSY 2, EP1OUTBSY 1, EP0BSY 0}
    /// Starts a GPIF FIFO transfer and shows when the GPIF is done.
    GPIFTRIG @ 0xBB = 0x80, Live "rrrrrbbb" {DONE 7, RW 2, EP 0+2}
    /// GPIF single-transfer data, high byte.
    GPIFSGLDATH @ 0xBD = 0x00, Live "bbbbbbbb" {}
    /// GPIF single-transfer low byte; an access starts a transfer.
    GPIFSGLDATLX @ 0xBE = 0x00, Live "bbbbbbbb" {}
    /// GPIF single-transfer low byte, read without starting another.
    GPIFSGLDATLNOX @ 0xBF = 0x00, Live "rrrrrrrr" {}
    /// Serial port 1 mode, control and flags.
    SCON1 @ 0xC0 = 0x00, Live "bbbbbbbb" {SM0_1 7, SM1_1 6, SM2_1 5, REN_1 4, TB8_1 3, RB8_1 2, TI_1 1, RI_1 0}
    /// Serial port 1 byte to send or byte received.
    SBUF1 @ 0xC1 = 0x00, Live "bbbbbbbb" {}
    /// Timer 2 mode, run bit and flags.
    T2CON @ 0xC8 = 0x00, Live "bbbbbbbb" {TF2 7, EXF2 6, RCLK 5, TCLK 4, EXEN2 3, TR2 2, CT2 1, CPRL2 0}
    /// Timer 2 reload or capture value, low byte.
    RCAP2L @ 0xCA = 0x00, Live "bbbbbbbb" {}
    /// Timer 2 reload or capture value, high byte.
    RCAP2H @ 0xCB = 0x00, Live "bbbbbbbb" {}
    /// Timer 2 count, low byte.
    TL2 @ 0xCC = 0x00, Live "bbbbbbbb" {}
    /// Timer 2 count, high byte.
    TH2 @ 0xCD = 0x00, Live "bbbbbbbb" {}
    /// Arithmetic flags and the register bank in use.
    PSW @ 0xD0 = 0x00, Live "bbbbbbbr" {CY 7, AC 6, F0 5, RS1 4, RS0 3, OV 2, F1 1, P 0}
    /// Resume and INT6 interrupt bits; serial port 1's baud doubler.
    EICON @ 0xD8 = 0x40, Live "brbbbrrr" {SMOD1 7, ERESI 5, RESI 4, INT6 3}
    /// The accumulator.
    ACC @ 0xE0 = 0x00, Live "bbbbbbbb" {}
    /// Enables of the USB, I2C and INT4 to INT6 interrupts.
    EIE @ 0xE8 = 0xE0, Live "rrrbbbbb" {EX6 4, EX5 3, EX4 2, EI2C 1, EUSB 0}
    /// Second operand and result of multiply and divide.
    B @ 0xF0 = 0x00, Live "bbbbbbbb" {}
    /// Priorities of the USB, I2C and INT4 to INT6 interrupts.
    EIP @ 0xF8 = 0xE0, Live "rrrbbbbb" {PX6 4, PX5 3, PX4 2, PI2C 1, PUSB 0}
}
