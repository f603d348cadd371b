using KeOS.Cosmos.Devices;

namespace KeOS.Cosmos.Drivers;

/// <summary>Turns the bytes of scancode set 1 into keys.</summary>
internal sealed class ScancodeDecoder
{
    private const byte ExtendedPrefix = 0xE0;
    private const byte PausePrefix = 0xE1;
    private const int BytesAfterPausePrefix = 2;
    private const byte Released = 0x80;

    private bool _isExtended;
    private int _pauseBytesLeft;

    /// <summary>Takes one byte from the keyboard, and returns the key that it completes, if any.</summary>
    public Key Decode(byte code, out bool isDown)
    {
        isDown = (code & Released) == 0;
        if (_pauseBytesLeft > 0 || code == PausePrefix)
        {
            _pauseBytesLeft = code == PausePrefix ? BytesAfterPausePrefix : _pauseBytesLeft - 1;
            return _pauseBytesLeft == 0 ? Key.Pause : Key.None;
        }

        (bool isExtended, _isExtended) = (_isExtended, code == ExtendedPrefix);
        return isExtended ? Extended(code & ~Released) : Plain(code & ~Released);
    }

    // Linux took its first key codes from this set.
    private static Key Plain(int code) => code switch
    {
        0x54 => Key.PrintScreen,
        <= (int)Key.KeypadDecimal or (>= (int)Key.Iso and <= (int)Key.F12) => (Key)code,
        _ => Key.None,
    };

    // The Shift codes that a keyboard puts around some of these are not keys.
    private static Key Extended(int code) => code switch
    {
        0x1C => Key.KeypadEnter,
        0x1D => Key.RightControl,
        0x20 => Key.Mute,
        0x2E => Key.VolumeDown,
        0x30 => Key.VolumeUp,
        0x35 => Key.KeypadDivide,
        0x37 => Key.PrintScreen,
        0x38 => Key.RightAlt,
        0x46 => Key.Pause,
        0x47 => Key.Home,
        0x48 => Key.Up,
        0x49 => Key.PageUp,
        0x4B => Key.Left,
        0x4D => Key.Right,
        0x4F => Key.End,
        0x50 => Key.Down,
        0x51 => Key.PageDown,
        0x52 => Key.Insert,
        0x53 => Key.Delete,
        0x5B => Key.LeftMeta,
        0x5C => Key.RightMeta,
        0x5D => Key.Menu,
        _ => Key.None,
    };
}
