using KeOS.Cosmos.X64;

namespace KeOS.Cosmos.Runtime;

/// <summary>
/// Lists the clauses whose <c>try</c> covers a frame's position, innermost first, from the compiler's method data
/// (dotnet/runtime, UnixNativeCodeManager.cpp).
/// </summary>
internal unsafe struct ClauseReader
{
    private const byte FuncletKindBits = 0x03;
    private const byte HasClauses = 0x04;
    private const byte HasAssociatedData = 0x10;

    private readonly byte* _method;
    private readonly uint _offset;
    private readonly uint _count;
    private readonly int _runningClause;
    private ByteReader _reader;
    private int _next;
    private ulong _runningTry;

    /// <param name="description">The frame's routine.</param>
    /// <param name="site">The frame's position.</param>
    /// <param name="runningClause">The clause whose block threw, or -1. It and all that it encloses are over.</param>
    public ClauseReader(in FrameDescription description, ulong site, int runningClause)
    {
        if (description.MethodData is null)
            return;

        _method = (byte*)description.Start;
        _reader = new ByteReader(description.MethodData);
        byte flags = _reader.Read<byte>();
        if ((flags & FuncletKindBits) != 0)
        {
            // A funclet shares its method's clauses, and says how far behind it the method starts.
            byte* methodData = _reader.ReadRelative();
            _method -= _reader.Read<int>();
            _reader = new ByteReader(methodData);
            flags = _reader.Read<byte>();
        }

        if ((flags & HasClauses) == 0)
            return;
        if ((flags & HasAssociatedData) != 0)
            _reader.ReadRelative();
        _reader = new ByteReader(_reader.ReadRelative());
        _count = _reader.ReadNativeUnsigned();
        _offset = (uint)((byte*)site - _method);
        _runningClause = runningClause;
    }

    public bool TryNext(out Clause clause)
    {
        while (_next < _count)
        {
            clause = Read();
            ulong range = ((ulong)clause.TryStart << 32) | clause.TryEnd;

            // The other catches of the running clause's own try do not cover its block.
            if (clause.Index <= _runningClause)
                _runningTry = range;
            else if (range != _runningTry)
                _runningTry = 0;
            if (_runningTry == 0 && _offset >= clause.TryStart && _offset < clause.TryEnd)
                return true;
        }

        clause = default;
        return false;
    }

    private Clause Read()
    {
        var clause = new Clause { Index = _next++, TryStart = _reader.ReadNativeUnsigned() };
        uint lengthAndKind = _reader.ReadNativeUnsigned();
        clause.Kind = (ClauseKind)(lengthAndKind & 3);
        clause.TryEnd = clause.TryStart + (lengthAndKind >> 2);
        clause.Handler = _method + _reader.ReadNativeUnsigned();
        if (clause.Kind == ClauseKind.TypedCatch)
            clause.CaughtType = (MethodTable*)_reader.ReadRelative();
        else if (clause.Kind == ClauseKind.FilteredCatch)
            clause.Filter = _method + _reader.ReadNativeUnsigned();
        return clause;
    }
}
