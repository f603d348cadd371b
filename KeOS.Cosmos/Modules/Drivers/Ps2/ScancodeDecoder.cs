using System.Text;

namespace KeOS.Cosmos.Drivers;

/// <summary>Turns scancode set 1 from a US keyboard into the bytes that an xterm would send.</summary>
internal sealed class ScancodeDecoder
{
    public const int LongestText = 8;

    private const byte ExtendedPrefix = 0xE0;
    private const byte PausePrefix = 0xE1;
    private const int BytesAfterPausePrefix = 2;
    private const byte Released = 0x80;
    private const int ControlMask = 0x1F;

    // Indexed by scancode.
    private const string Plain = "\0\e1234567890-=\x7f\tqwertyuiop[]\r\0asdfghjkl;'`\0\\zxcvbnm,./\0*\0 ";
    private const string Shifted = "\0\e!@#$%^&*()_+\x7f\tQWERTYUIOP{}\r\0ASDFGHJKL:\"~\0|ZXCVBNM<>?\0*\0 ";
    private const string KeypadDigits = "789-456+1230.";

    // The arrows and their neighbours have the codes of the keypad keys that bear the same signs.
    private static readonly string[] s_movements =
        ["\e[H", "\e[A", "\e[5~", "", "\e[D", "", "\e[C", "", "\e[F", "\e[B", "\e[6~", "\e[2~", "\e[3~"];

    private static readonly string[] s_functions =
        ["\eOP", "\eOQ", "\eOR", "\eOS", "\e[15~", "\e[17~", "\e[18~", "\e[19~", "\e[20~", "\e[21~"];

    private readonly bool[] _isDown = new bool[2 * (int)Key.Extended];
    private bool _isExtended;
    private int _bytesToSkip;
    private bool _hasCapsLock;
    private bool _hasNumLock = true;

    /// <summary>Takes one byte from the keyboard, and returns how many bytes of text it completes.</summary>
    public int Decode(byte code, Span<byte> text)
    {
        if (_bytesToSkip > 0 || code == PausePrefix)
        {
            _bytesToSkip = code == PausePrefix ? BytesAfterPausePrefix : _bytesToSkip - 1;
            return 0;
        }

        Key key = (Key)(code & ~Released) | (_isExtended ? Key.Extended : 0);
        _isExtended = code == ExtendedPrefix;
        bool isRepeat = _isDown[(int)key];
        _isDown[(int)key] = (code & Released) == 0;
        if ((code & Released) != 0)
            return 0;

        _hasCapsLock ^= key == Key.CapsLock && !isRepeat;
        _hasNumLock ^= key == Key.NumLock && !isRepeat;
        return (int)key < Plain.Length ? Type(key, text) : Encoding.UTF8.GetBytes(Sequence(key), text);
    }

    private int Type(Key key, Span<byte> text)
    {
        char letter = Plain[(int)key];
        if (letter == '\0')
            return 0;
        if (IsEitherDown(Key.LeftShift, Key.RightShift) != (_hasCapsLock && char.IsAsciiLetter(letter)))
            letter = Shifted[(int)key];
        if (IsEitherDown(Key.LeftControl, Key.RightControl) && letter is ' ' or (>= '@' and <= '~'))
            letter = (char)(letter & ControlMask);

        int length = 0;
        if (IsEitherDown(Key.LeftAlt, Key.RightAlt))
            text[length++] = (byte)'\e';
        text[length++] = (byte)letter;
        return length;
    }

    private ReadOnlySpan<char> Sequence(Key key) => key switch
    {
        >= Key.F1 and <= Key.F10 => s_functions[key - Key.F1],
        Key.F11 => "\e[23~",
        Key.F12 => "\e[24~",
        Key.KeypadEnter => "\r",
        Key.KeypadSlash => "/",
        >= Key.Keypad7 and <= Key.KeypadPoint when _hasNumLock || key is Key.KeypadMinus or Key.KeypadPlus =>
            KeypadDigits.AsSpan(key - Key.Keypad7, 1),
        >= Key.Keypad7 and <= Key.KeypadPoint => s_movements[key - Key.Keypad7],
        >= Key.Home and <= Key.Delete => s_movements[key - Key.Home],
        _ => "",
    };

    private bool IsEitherDown(Key left, Key right) => _isDown[(int)left] || _isDown[(int)right];
}
