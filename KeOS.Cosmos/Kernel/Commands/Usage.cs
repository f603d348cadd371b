using KeOS.Cosmos.Tasks;
using Options = System.Collections.Generic.Dictionary<string, System.Collections.Generic.List<string>>;

namespace KeOS.Cosmos.Shell;

/// <summary>A command's usage line, read as a grammar, so that the help and the checks cannot disagree.</summary>
internal sealed class Usage
{
    /// <summary>Ends the usage of a command that starts a program, whose options are its own.</summary>
    public const string ProgramArguments = "[ARGS...]";

    // Each spelling of an option leads to all its spellings.
    private readonly Dictionary<string, (string[] Names, bool TakesValue, bool Repeats)> _options = [];
    private readonly List<string> _required = [];
    private readonly bool _optionsComeFirst;
    private int _mostOperands;

    public Usage(string text)
    {
        _optionsComeFirst = text.EndsWith(ProgramArguments, StringComparison.Ordinal);
        while ((text = text.TrimStart()) != "")
        {
            int end = text[0] == '[' ? text.IndexOf(']') + 1 : text.IndexOf(' ');
            end += text.AsSpan(Math.Max(end, 0)).StartsWith("...") ? "...".Length : 0;
            string item = end > 0 ? text[..end] : text;
            text = text[item.Length..];
            Declare(item);
        }
    }

    /// <summary>Sorts words into options and operands. Returns what is wrong with them, or null.</summary>
    public string? Match(IEnumerable<string> words, Options options, List<string> operands)
    {
        var rest = new Queue<string>(words);
        bool optionsEnded = false;
        while (rest.TryDequeue(out string? word))
        {
            if (optionsEnded || word.Length < 2 || word[0] != '-')
            {
                operands.Add(word);
                optionsEnded |= _optionsComeFirst;
            }
            else if (word == "--")
            {
                optionsEnded = true;
            }
            else if (MatchOptions(word, rest, options) is { } problem)
            {
                return problem;
            }
        }

        if (operands.Count < _required.Count)
            return $"missing {_required[operands.Count]}";
        return operands.Count > _mostOperands ? $"unexpected argument '{operands[_mostOperands]}'" : null;
    }

    private void Declare(string item)
    {
        if (item.StartsWith("[-", StringComparison.Ordinal))
        {
            string[] parts = item.TrimEnd('.')[1..^1].Split(' ');
            string[] names = parts[0].Split('|');
            foreach (string name in names)
                _options[name] = (names, parts.Length > 1, item.EndsWith('.'));
            return;
        }

        if (item[0] != '[')
            _required.Add(item.TrimEnd('.'));
        bool isEndless = _mostOperands == int.MaxValue || item.Contains("...", StringComparison.Ordinal);
        _mostOperands = isEndless ? int.MaxValue : _mostOperands + item.Split(' ').Length;
    }

    // One word is --name, --name=value, or letters such as -rf, of which the last may be followed by its value.
    private string? MatchOptions(string word, Queue<string> rest, Options options)
    {
        if (word[1] == '-')
        {
            string[] parts = word.Split('=', 2);
            return MatchOption(parts[0], parts.Length > 1 ? parts[1] : null, rest, options);
        }

        for (int index = 1; index < word.Length; index++)
        {
            string name = $"-{word[index]}";
            if (_options.GetValueOrDefault(name).TakesValue && index + 1 < word.Length)
                return MatchOption(name, word[(index + 1)..], rest, options);
            if (MatchOption(name, null, rest, options) is { } problem)
                return problem;
        }

        return null;
    }

    private string? MatchOption(string name, string? value, Queue<string> rest, Options options)
    {
        if (!_options.TryGetValue(name, out (string[] Names, bool TakesValue, bool Repeats) option))
            return $"unknown option {name}";
        if (!option.TakesValue && value is not null)
            return $"{name} takes no value";
        if (option.TakesValue && value is null && !rest.TryDequeue(out value))
            return $"{name} needs a value";
        List<string> values = options.GetValueOrDefault(name) ?? [];
        if (option.TakesValue && !option.Repeats && values.Exists(earlier => earlier != value))
            return $"{name} is given twice";
        values.Add(value ?? "");
        foreach (string spelling in option.Names)
            options[spelling] = values;
        return null;
    }
}
