namespace KeOS.Cosmos.Tasks;

/// <summary>The bits of <c>c_lflag</c> that have an effect.</summary>
[Flags]
public enum LocalModes : uint
{
    Signals = 0x1,
    Canonical = 0x2,
    Echo = 0x8,
    EchoErase = 0x10,
    EchoKill = 0x20,
    EchoNewline = 0x40,
    NoFlush = 0x80,
    StopBackgroundWriters = 0x100,
    EchoControls = 0x200,
    EchoKillByErasing = 0x800,
    Extended = 0x8000,
}
