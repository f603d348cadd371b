using KeOS.Cosmos.Devices;
using KeOS.Cosmos.Drivers;

namespace KeOS.Cosmos.Tests.Host.Input;

public sealed class KeyboardTests
{
    [Theory]
    [InlineData("1E 9E 02 82 39 B9 1C 9C 0E 8E", "a1 \r\x7f")]
    [InlineData("2A 1E 02 36 AA 1E B6 1E", "A!Aa")]
    [InlineData("3A 3A BA 1E 02 2A 1E AA 3A BA 1E", "A1aa")]
    [InlineData("1D 2E 2B 9D 2E E0 1D 20", "\x03\x1c" + "c\x04")]
    [InlineData("38 30 B8 30 E0 38 30", "\ebb\eb")]
    [InlineData("E0 48 E0 C8 E0 53 E0 47 3B 58", "\e[A\e[3~\e[H\eOP\e[24~")]
    [InlineData("3F 40 44 57", "\e[15~\e[17~\e[21~\e[23~")]
    [InlineData("1D E0 4B 9D 2A 0F E0 53", "\e[1;5D\e[Z\e[3;2~")]
    [InlineData("48 4A 45 C5 48 4A E0 35 E0 1C", "8-\e[A-/\r")]
    [InlineData("E0 2A E0 4B E0 CB 1E E0 AA", "\e[Da")]
    [InlineData("E1 1D 45 E1 9D C5 1E 48", "a8")]
    [InlineData("FA 00 FF 1E", "a")]
    public void ScancodesBecomeWhatAnXtermSends(string codes, string expected)
    {
        (var decoder, var state, string sent) = (new ScancodeDecoder(), new KeyboardState(), "");
        foreach (byte code in Convert.FromHexString(codes.Replace(" ", "")))
        {
            if (decoder.Decode(code, out bool isDown) is not Key.None and Key key)
                sent += (isDown ? state.Press(key, isRepeat: state.IsDown(key)) : state.Release(key)).TerminalText;
        }

        Assert.Equal(expected, sent);
    }

    [Theory]
    [InlineData("us", "Grave LeftShift+D2 Backslash Slash KeypadDecimal", "`@\\/.")]
    [InlineData("uk", "LeftShift+D2 LeftShift+D3 RightAlt+D4 Backslash Iso LeftShift+Apostrophe", "\"£€#\\@")]
    [InlineData("de", "Y Z Minus LeftBracket LeftShift+Semicolon Slash KeypadDecimal", "zyßüÖ-,")]
    [InlineData("de", "RightAlt+Q RightAlt+E RightAlt+D7 RightAlt+Minus RightAlt+Iso RightAlt+M RightAlt+A", "@€{\\|µ")]
    [InlineData("de", "Equal E LeftShift+Equal LeftShift+A Grave O", "éÀô")]
    [InlineData("de", "Grave Space Grave Grave Grave X Grave Equal", "^^^x^´")]
    [InlineData("de", "Grave Backspace E Grave Left E", "ee")]
    [InlineData("de", "CapsLock Apostrophe Minus D1 LeftShift+Apostrophe Equal E", "Äß1äÉ")]
    [InlineData("fr", "Q A W Semicolon M D2 LeftShift+D2 RightAlt+D0 RightAlt+D8 Slash", "aqzm,é2@\\!")]
    [InlineData("fr", "LeftBracket E LeftShift+LeftBracket I CapsLock D2 LeftShift+D2", "êïÉ2")]
    public void ALayoutTypesWhatIsPrintedOnItsKeys(string layout, string chords, string expected) =>
        Assert.Equal(expected, string.Concat(Type(layout, chords).Select(press => press.Text)));

    [Fact]
    public void AShortcutHasItsLetterButTypesNoText()
    {
        KeyEvent press = Type("de", "LeftControl+Y")[^1];
        Assert.Equal((Key.Y, 'z', "", "\x1a"), (press.Key, press.Character, press.Text, press.TerminalText));
        Assert.Equal(KeyModifiers.Control, press.Modifiers);
    }

    [Fact]
    public void BackspaceTakesBackADeadKeyAndNothingElse() => Assert.Equal(
        "\x7f", string.Concat(Type("fr", "LeftBracket Backspace Backspace").Select(press => press.TerminalText)));

    [Fact]
    public void ALayoutWithTooFewKeysIsRefused() =>
        Assert.Contains("48", Assert.Throws<ArgumentException>(() => new KeyboardLayout("short", "a", "A")).Message);

    private static List<KeyEvent> Type(string layout, string chords)
    {
        var state = new KeyboardState { Layout = KeyboardLayout.Find(layout)! };
        List<KeyEvent> presses = [];
        foreach (Key[] keys in chords.Split(' ').Select(chord => chord.Split('+').Select(Enum.Parse<Key>).ToArray()))
        {
            presses.AddRange(keys.Select(key => state.Press(key, isRepeat: false)));
            Array.ForEach(keys, key => state.Release(key));
        }

        return presses;
    }
}
