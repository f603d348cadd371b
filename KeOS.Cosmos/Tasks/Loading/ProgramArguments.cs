namespace KeOS.Cosmos.Tasks;

/// <summary>
/// The strings that a new program gets: its arguments and then its environment, packed, each with its NUL.
/// </summary>
internal sealed class ProgramArguments
{
    /// <summary>Linux's limits with the usual stack. Each string also counts the pointer to it.</summary>
    private const int MaxTotal = 2 << 20;

    private const int MaxString = 128 << 10;

    private byte[] _bytes = new byte[256];
    private int _length;

    public int ArgumentCount { get; private set; }

    public int EnvironmentCount { get; private set; }

    /// <summary>How many of the <see cref="Bytes"/> are arguments.</summary>
    public int ArgumentsLength { get; private set; }

    public ReadOnlySpan<byte> Bytes => _bytes.AsSpan(0, _length);

    public static Result<ProgramArguments> From(string[] arguments, string[] environment)
    {
        var strings = new ProgramArguments();
        foreach (string text in (string[])[.. arguments, .. environment])
        {
            // A NUL inside a string would make two of it.
            byte[] bytes = ByteText.Encode(text.Split('\0')[0] + '\0');
            if (strings.MakeRoom(bytes.Length).Fails(out KernelError error))
                return error;
            bytes.CopyTo(strings._bytes, strings._length);
            strings.Commit(bytes.Length, isArgument: strings.ArgumentCount < arguments.Length);
        }

        return strings;
    }

    /// <summary>
    /// Copies the two arrays of <c>execve</c>. As in Linux, a program always gets at least one argument.
    /// </summary>
    public static Result<ProgramArguments> FromUser(Va arguments, Va environment)
    {
        var strings = new ProgramArguments();
        if (strings.AddArray(arguments, isArgument: true).Fails(out KernelError error))
            return error;
        if (strings.ArgumentCount == 0)
            strings.Commit(1, isArgument: true);
        return strings.AddArray(environment, isArgument: false).Fails(out error) ? error : strings;
    }

    /// <summary>
    /// Puts other strings, packed, in the place of the first argument: how a script gets its interpreter.
    /// </summary>
    public Result ReplaceFirst(ReadOnlySpan<byte> packed)
    {
        int firstLength = Bytes.IndexOf((byte)0) + 1;
        if (MakeRoom(packed.Length).Fails(out KernelError error))
            return error;
        Bytes[firstLength..].CopyTo(_bytes.AsSpan(packed.Length));
        packed.CopyTo(_bytes);
        _length += packed.Length - firstLength;
        ArgumentsLength += packed.Length - firstLength;
        ArgumentCount += packed.Count((byte)0) - 1;
        return Result.Ok;
    }

    /// <summary>Gives the address of each string, once the <see cref="Bytes"/> lie at the given one.</summary>
    public void FillPointers(Span<ulong> arguments, Span<ulong> environment, Va start)
    {
        for (int index = 0, offset = 0; index < arguments.Length + environment.Length; index++)
        {
            (index < arguments.Length ? ref arguments[index] : ref environment[index - arguments.Length]) =
                start.Value + (ulong)offset;
            offset += Bytes[offset..].IndexOf((byte)0) + 1;
        }
    }

    private Result AddArray(Va array, bool isArgument)
    {
        for (Va slot = array; array.Value != 0; slot += sizeof(ulong))
        {
            if (UserMemory.Read<Va>(slot).Fails(out Va text, out KernelError error))
                return error;
            if (text.Value == 0)
                break;
            if (AddString(text, isArgument).Fails(out error))
                return error;
        }

        return Result.Ok;
    }

    private Result AddString(Va text, bool isArgument)
    {
        for (int room = 1; ; room = _bytes.Length - _length + 1)
        {
            if (MakeRoom(room).Fails(out KernelError error))
                return error;
            Span<byte> free = _bytes.AsSpan(_length, Math.Min(_bytes.Length - _length, MaxString));
            if (!UserMemory.ReadString(text, free).Fails(out int length, out error))
            {
                Commit(length + 1, isArgument);
                return MakeRoom(0);
            }

            if (error != KernelError.NameTooLong)
                return error;
        }
    }

    private Result MakeRoom(int count)
    {
        int pointers = (ArgumentCount + EnvironmentCount) * sizeof(ulong);
        if (count > MaxString || _length + count + pointers > MaxTotal)
            return KernelError.ArgumentListTooLong;
        if (_length + count <= _bytes.Length)
            return Result.Ok;

        int size = Math.Min(Math.Max(_bytes.Length * 4, _length + count), MaxTotal);
        Array.Resize(ref _bytes, size);
        return Result.Ok;
    }

    private void Commit(int length, bool isArgument)
    {
        _length += length;
        if (isArgument)
            (ArgumentCount, ArgumentsLength) = (ArgumentCount + 1, _length);
        else
            EnvironmentCount++;
    }
}
