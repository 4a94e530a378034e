/** The reply to `?`. The vendor's shipped image has no help, so this one is ours. */
export const HELP = `
]a?  ]a$  ]a=v     CE word a: read decimal, read hex, write (hex, or decimal after + or -)
)a?  )a$  )a=v     firmware variable a; $$ reads a 64-bit register
RIa  Ra            I/O RAM byte and SFR, with the same ? $ =
CE0 CE1  ]U        stop and start the CE; store its words
CLS CLR CLD CLB    calibration: save, restore, defaults, automatic
CLC                take Intel hex records until a reset
RTR  RTTh.m.s  RTDy.m.d.w  RTA1.ppb    clock: read, set time, set date, trim
EEC1  EERa.n  EEWb.b  EEStext  EETa  EEE    EEPROM: on, read, fill buffer, write it, erase
Mn.p  MR1.p  MR2.p  display: item n, current, voltage
BT  BL BS  BWSn BWMn    battery test; in BROWNOUT: LCD mode, sleep, wake timer
CTn  CREn  CRSa.b.c.d   test outputs
I  Z  W  PS        version, soft reset, watchdog reset, power save
,  /               repeat the last line; comment`
  .trim()
  .split('\n');
