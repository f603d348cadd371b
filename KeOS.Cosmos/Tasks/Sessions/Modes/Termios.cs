using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.Tasks;

/// <summary>A terminal's settings, laid out as Linux's own <c>struct termios</c>. See <c>termios(3)</c>.</summary>
public struct Termios
{
    /// <summary>What happens to typed bytes.</summary>
    public InputModes Input;

    /// <summary>What happens to written bytes.</summary>
    public OutputModes Output;

    /// <summary>Speed and framing. They are kept, and change no device.</summary>
    public uint Line;

    /// <summary>Editing, echo and signals.</summary>
    public LocalModes Local;

    /// <summary>Kept, and unused.</summary>
    public byte Discipline;

    /// <summary>The bytes of the control keys, by <see cref="ControlKey"/>.</summary>
    public KeyTable Keys;

    private const uint EightBitsAt38400Baud = 0xBF;

    /// <summary>Linux's defaults, and UTF-8.</summary>
    public static Termios Default
    {
        get
        {
            var settings = new Termios
            {
                Input = InputModes.ReturnToNewline | InputModes.FlowControl | InputModes.Utf8,
                Output = OutputModes.Process | OutputModes.NewlineToReturnNewline,
                Line = EightBitsAt38400Baud,
                Local = LocalModes.Signals | LocalModes.Canonical | LocalModes.Extended | LocalModes.Echo
                    | LocalModes.EchoErase
                    | LocalModes.EchoKill
                    | LocalModes.EchoControls
                    | LocalModes.EchoKillByErasing,
            };

            // ^C ^\ DEL ^U ^D, no time, one byte, unused, ^Q ^S ^Z, none, ^R ^O ^W ^V
            "\x03\x1c\x7f\x15\x04\0\x01\0\x11\x13\x1a\0\x12\x0f\x17\x16"u8.CopyTo(settings.Keys);
            return settings;
        }
    }

    /// <summary>Whether reads give whole, edited lines.</summary>
    public readonly bool IsCanonical => Has(LocalModes.Canonical);

    /// <summary>The byte of a control key.</summary>
    public readonly byte this[ControlKey key] => Keys[(int)key];

    /// <summary>For a reader that edits and echoes lines itself.</summary>
    public readonly Termios WithoutEditing() => this with { Local = Local & ~(LocalModes.Canonical | LocalModes.Echo) };

    /// <summary>Whether all of these modes are on.</summary>
    public readonly bool Has(InputModes modes) => (Input & modes) == modes;

    /// <summary>Whether all of these modes are on.</summary>
    public readonly bool Has(LocalModes modes) => (Local & modes) == modes;

    /// <summary>Whether a byte is that key. Zero switches a key off.</summary>
    public readonly bool Is(ControlKey key, byte value) => value != 0 && this[key] == value;

    /// <summary>One byte for each <see cref="ControlKey"/>.</summary>
    [InlineArray(19)]
    public struct KeyTable
    {
        private byte _first;
    }
}
