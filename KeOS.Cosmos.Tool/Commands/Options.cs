using System.CommandLine;
using System.Globalization;

namespace KeOS.Cosmos.Tool.Commands;

/// <summary>Makes options whose wrong values get a sentence that says what would be right.</summary>
internal static class Options
{
    public static Option<bool> Flag(string name, string description, params string[] aliases) =>
        new(name, aliases) { Description = description, Arity = ArgumentArity.Zero };

    public static Option<string?> Text(string name, string valueName, string description) =>
        new(name) { Description = description, HelpName = valueName };

    /// <summary>An option that may be given several times.</summary>
    public static Option<string[]> List(string name, string valueName, string description) =>
        new(name) { Description = description, HelpName = valueName };

    public static Option<int?> Number(string name, string description, int least, int most) =>
        Parsed(name, "N", description, $"a number from {least} to {most}", text => ParseNumber(text, least, most));

    public static Option<T?> Choice<T>(string name, string description, params string[] aliases)
        where T : struct, Enum
    {
        Dictionary<string, T?> choices = Enum.GetValues<T>()
            .ToDictionary(value => $"{value}".ToLowerInvariant(), value => (T?)value, StringComparer.OrdinalIgnoreCase);
        string expected = $"one of {string.Join(", ", choices.Keys)}";
        return Parsed(name, string.Join('|', choices.Keys), description, expected, choices.GetValueOrDefault, aliases);
    }

    public static Option<T?> Parsed<T>(
        string name,
        string valueName,
        string description,
        string expected,
        Func<string, T?> parse,
        params string[] aliases)
        where T : struct => new(name, aliases)
        {
            Description = description,
            HelpName = valueName,
            CustomParser = result =>
            {
                T? value = parse(result.Tokens[0].Value);
                if (value is null)
                    result.AddError($"{name} takes {expected}, not '{result.Tokens[0].Value}'");
                return value;
            },
        };

    /// <summary>Plain words. One that looks like an option is a mistake, not a word.</summary>
    public static Argument<string[]> Words(string name, string description, int most = int.MaxValue)
    {
        var words = new Argument<string[]>(name) { Description = description, Arity = ArgumentArity.ZeroOrMore };
        words.Validators.Add(result =>
        {
            if (result.Tokens.FirstOrDefault(token => token.Value.StartsWith('-')) is { } unknown)
                result.AddError($"there is no option '{unknown.Value}'");
            else if (result.Tokens.Count > most)
                result.AddError($"'{result.Tokens[most].Value}' is one {name} too many");
        });
        return words;
    }

    public static int? ParseNumber(string text, int least, int most) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int value)
        && value >= least
        && value <= most
            ? value
            : null;
}
