using CsCheck;
using KeOS.Cosmos.Devices;

namespace KeOS.Cosmos.Tests.Host.Drivers;

public sealed class ScreenTests
{
    private readonly TestScreen _screen = new(columns: 10, rows: 4);

    [Theory]
    [InlineData("0123456789\nx", "0123456789|x")]
    [InlineData("0123456789x", "0123456789|x")]
    [InlineData("\e[?7l0123456789xy", "012345678y")]
    [InlineData("a\nb\nc\nd\ne", "b|c|d|e")]
    [InlineData("a\tb\b\bc\rd", "d      cb")]
    [InlineData("\e[2;3Hx\e[Hy\e[99;99Hz", "y|  x||         z")]
    [InlineData("abc\e[2Dx\e[Bx\e[2Cx\e[Ax", "axc   x|  x  x")]
    [InlineData("abcdef\e[3G\e[K", "ab")]
    [InlineData("abcdef\e[3G\e[1K", "   def")]
    [InlineData("ab\ncd\nef\e[2;2H\e[J", "ab|c")]
    [InlineData("ab\ncd\nef\e[2;1H\e[1J", "| d|ef")]
    [InlineData("abcdef\e[2G\e[2P", "adef")]
    [InlineData("abcdef\e[2G\e[2@", "a  bcdef")]
    [InlineData("abcdef\e[2G\e[2X", "a  def")]
    [InlineData("a\nb\nc\nd\e[2H\e[L", "a||b|c")]
    [InlineData("a\nb\nc\nd\e[2H\e[2M", "a|d")]
    [InlineData("a\nb\nc\nd\e[2;3r\e[3H\nx", "a|c|x|d")]
    [InlineData("a\nb\e[H\eMx", "x|a|b")]
    [InlineData("a\e7\nb\e8c", "ac|b")]
    [InlineData("a\nb\e[?1049hvi\n\n\n\n\e[?1049lc", "a|bc")]
    [InlineData("a\e]0;title\ab\e(Bc\e[6nd\e[>1me", "abcde")]
    [InlineData("é漢e\u0301x", "é漢 ex")]
    [InlineData("a\nb\ecx", "x")]
    public void TextLandsWhereATerminalPutsIt(string written, string shown)
    {
        _screen.Write(written);
        Assert.Equal(shown, _screen.Text);
    }

    [Theory]
    [InlineData("\e[1;31;44m", 9, 4)]
    [InlineData("\e[32;7m", 0, 2)]
    [InlineData("\e[1;31;44m\e[m", 7, 0)]
    [InlineData("\e[38;5;12;48;2;1;1;1m", 12, 0)]
    public void ColoursFollowTheirCodes(string written, byte foreground, byte background)
    {
        _screen.Write(written + "x");
        Assert.Equal(new TextCell('x', foreground, background), _screen.Grid[0][0]);
    }

    [Fact]
    public void AfterAnyBytesANewLineAndAResetBringTheScreenBack()
    {
        byte[] likely = "\e\e\e[[[;;?0129ABCDHJKLMPSTX@hlmr\n\b\t"u8.ToArray();
        Gen.Frequency(
            (4, Gen.Int[0, likely.Length - 1].Select(index => likely[index])),
            (1, Gen.Byte)).Array[0, 200].Sample(bytes =>
        {
            var screen = new TestScreen(10, 4);
            screen.Decoder.Write(bytes);
            screen.Write("\n\ecok");
            Assert.Equal("ok", screen.Text);
        }, iter: 3000, threads: 1);
    }
}
