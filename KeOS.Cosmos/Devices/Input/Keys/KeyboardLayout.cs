namespace KeOS.Cosmos.Devices;

/// <summary>
/// Which characters the keys type. A layout has a string for each level: plain, with Shift, and with AltGr. Each lists
/// the 48 keys row by row, from the top left: 13 in the row of digits, then 12, then 12 with the backslash key last,
/// and then 11 with <see cref="Key.Iso"/> first. A space stands for no character, and a combining accent for a dead
/// key.
/// </summary>
public sealed class KeyboardLayout
{
    private const int KeyCount = 48;
    private const string Grave = "\u0300", Acute = "\u0301", Circumflex = "\u0302", Diaeresis = "\u0308";

    private readonly string _plain;
    private readonly string _shifted;
    private readonly string _altGr;

    /// <summary>Makes a layout. Without <paramref name="altGr"/>, the right Alt key is an ordinary Alt.</summary>
    /// <exception cref="ArgumentException">A level does not have 48 characters.</exception>
    public KeyboardLayout(string name, string plain, string shifted, string altGr = "")
    {
        if (plain.Length != KeyCount || shifted.Length != KeyCount || altGr.Length is not (0 or KeyCount))
            throw new ArgumentException($"Each level of the layout '{name}' must have {KeyCount} characters.");
        (Name, _plain, _shifted, _altGr) = (name, plain, shifted, altGr);
    }

    /// <summary>The layouts that <c>keymap</c> offers: us, uk, de and fr.</summary>
    public static IReadOnlyList<KeyboardLayout> All { get; } = new KeyboardLayout[]
    {
        new(
            "us",
            "`1234567890-=" + "qwertyuiop[]" + @"asdfghjkl;'\" + "<zxcvbnm,./",
            "~!@#$%^&*()_+" + "QWERTYUIOP{}" + "ASDFGHJKL:\"|" + ">ZXCVBNM<>?"),
        new(
            "uk",
            "`1234567890-=" + "qwertyuiop[]" + "asdfghjkl;'#" + @"\zxcvbnm,./",
            "¬!\"£$%^&*()_+" + "QWERTYUIOP{}" + "ASDFGHJKL:@~" + "|ZXCVBNM<>?",
            "|   €        " + "            " + "            " + "           "),
        new(
            "de",
            Circumflex + "1234567890ß" + Acute + "qwertzuiopü+" + "asdfghjklöä#" + "<yxcvbnm,.-",
            "°!\"§$%&/()=?" + Grave + "QWERTZUIOPÜ*" + "ASDFGHJKLÖÄ'" + ">YXCVBNM;:_",
            @"  ²³   {[]}\ " + "@ €        ~" + "            " + "|      µ   ")
        { KeypadDecimal = ',' },
        new(
            "fr",
            "²&é\"'(-è_çà)=" + "azertyuiop" + Circumflex + "$" + "qsdfghjklmù*" + "<wxcvbn,;:!",
            "~1234567890°+" + "AZERTYUIOP" + Diaeresis + "£" + "QSDFGHJKLM%µ" + ">WXCVBN?./§",
            @"  ~#{[|`\^@]}" + "  €        ¤" + "            " + "           "),
    };

    /// <summary>Its short name, such as "de".</summary>
    public string Name { get; }

    /// <summary>What the keypad's decimal key types.</summary>
    public char KeypadDecimal { get; init; } = '.';

    internal bool HasAltGr => _altGr != "";

    /// <summary>The layout in <see cref="All"/> that has this name, or null.</summary>
    public static KeyboardLayout? Find(string name) => All.FirstOrDefault(layout => layout.Name == name);

    /// <inheritdoc/>
    public override string ToString() => Name;

    /// <summary>A key's character or combining accent, or <c>'\0'</c>.</summary>
    internal char CharacterOf(Key key, KeyModifiers modifiers, KeyLocks locks)
    {
        const string Keypad = "789-456+1230";
        bool isShifted = (modifiers & KeyModifiers.Shift) != 0;
        return key switch
        {
            Key.Space => ' ',
            Key.KeypadMultiply => '*',
            Key.KeypadDivide => '/',
            Key.KeypadMinus => '-',
            Key.KeypadPlus => '+',
            >= Key.Keypad7 and <= Key.KeypadDecimal when (locks & KeyLocks.NumLock) != 0 =>
                key == Key.KeypadDecimal ? KeypadDecimal : Keypad[key - Key.Keypad7],
            _ when PlaceOf(key) is >= 0 and int place => OrNothing(
                (modifiers & KeyModifiers.AltGr) != 0 ? _altGr[place]
                : (locks & KeyLocks.CapsLock) != 0 ? WithCapsLock(place, isShifted)
                : (isShifted ? _shifted : _plain)[place]),
            _ => '\0',
        };
    }

    private static char OrNothing(char character) => character == ' ' ? '\0' : character;

    private static int PlaceOf(Key key) => key switch
    {
        Key.Grave => 0,
        >= Key.D1 and <= Key.Equal => 1 + (key - Key.D1),
        >= Key.Q and <= Key.RightBracket => 13 + (key - Key.Q),
        >= Key.A and <= Key.Apostrophe => 25 + (key - Key.A),
        Key.Backslash => 36,
        Key.Iso => 37,
        >= Key.Z and <= Key.Slash => 38 + (key - Key.Z),
        _ => -1,
    };

    // Shift undoes Caps Lock only on a key that has both cases. The French é gives É, and with Shift still 2.
    private char WithCapsLock(int place, bool isShifted)
    {
        char capital = char.ToUpperInvariant(_plain[place]);
        return !isShifted ? capital : capital == _shifted[place] ? _plain[place] : _shifted[place];
    }
}
