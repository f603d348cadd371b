using System.Text;

namespace KeOS.Cosmos.Shell;

internal static class EchoCommand
{
    private const string EscapeLetters = @"abefnrtv\";
    private const string EscapeValues = "\a\b\e\f\n\r\t\v\\";

    [ShellCommand(
        "echo",
        "[-n] [-e] [WORD...]",
        "Prints its words; -n leaves out the new line, and -e decodes one-letter backslash escapes",
        IsRaw = true)]
    public static int Run(CommandContext context)
    {
        string[] options = [.. context.Operands.TakeWhile(word => word is "-n" or "-e" or "-ne" or "-en")];
        string letters = string.Concat(options);
        string text = string.Join(' ', context.Operands.Skip(options.Length));
        context.Write((letters.Contains('e') ? DecodeEscapes(text) : text) + (letters.Contains('n') ? "" : "\n"));
        return 0;
    }

    [ShellCommand("clear", "", "Clears the screen")]
    public static int Clear(CommandContext context)
    {
        context.Write("\e[H\e[2J");
        return 0;
    }

    private static string DecodeEscapes(string text)
    {
        var decoded = new StringBuilder();
        for (int index = 0; index < text.Length; index++)
        {
            int escape = text.AsSpan(index) is ['\\', char letter, ..] ? EscapeLetters.IndexOf(letter) : -1;
            decoded.Append(escape < 0 ? text[index] : EscapeValues[escape]);
            index += escape < 0 ? 0 : 1;
        }

        return decoded.ToString();
    }
}
