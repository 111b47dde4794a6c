namespace Mesoscope.Models;

/// <summary>An expression tree whose names are resolved. Equal trees are equal values, so they can key a cache.</summary>
internal abstract record Formula
{
    public static implicit operator Formula(double value) => new Constant(value);

    public static Formula operator +(Formula left, Formula right) => new Binary(Operator.Add, left, right);

    public static Formula operator -(Formula left, Formula right) => new Binary(Operator.Subtract, left, right);

    public static Formula operator *(Formula left, Formula right) => new Binary(Operator.Multiply, left, right);

    public static Formula operator /(Formula left, Formula right) => new Binary(Operator.Divide, left, right);

    public static Formula operator -(Formula operand) => new Unary(Function.Negate, operand);

    /// <summary>The distinct densities, neighbour counts and coordinates that the value depends on, from left to right.</summary>
    public IEnumerable<Variable> Variables() => Leaves().OfType<Variable>().Distinct();

    /// <summary>The value, by walking the tree. Hot loops compile the formula instead.</summary>
    public double Evaluate(Func<Variable, double> valueOf) => this switch
    {
        Constant constant => constant.Value,
        Parameter parameter => parameter.Value,
        Unary unary => unary.Function.Apply(unary.Operand.Evaluate(valueOf)),
        Binary binary => binary.Operator.Apply(binary.Left.Evaluate(valueOf), binary.Right.Evaluate(valueOf)),
        _ => valueOf((Variable)this),
    };

    /// <summary>The same formula with numbers for parameters and every constant part worked out. No name is left in it.</summary>
    public Formula Fold() => this switch
    {
        Parameter parameter => parameter.Value,
        Neighbours neighbours => neighbours with { Radius = neighbours.Kernel.Radius },
        Unary unary => unary.Operand.Fold() switch
        {
            Constant constant => unary.Function.Apply(constant.Value),
            var operand => unary with { Operand = operand },
        },
        Binary binary => (binary.Left.Fold(), binary.Right.Fold()) switch
        {
            (Constant left, Constant right) => binary.Operator.Apply(left.Value, right.Value),
            var (left, right) => new Binary(binary.Operator, left, right),
        },
        _ => this,
    };

    private IEnumerable<Formula> Leaves() => this switch
    {
        Unary unary => unary.Operand.Leaves(),
        Binary binary => binary.Left.Leaves().Concat(binary.Right.Leaves()),
        _ => [this],
    };
}

internal sealed record Constant(double Value) : Formula;

/// <summary>A named number. The name serves printing only.</summary>
internal sealed record Parameter(string Name, double Value) : Formula;

internal sealed record Unary(Function Function, Formula Operand) : Formula;

internal sealed record Binary(Operator Operator, Formula Left, Formula Right) : Formula;

/// <summary>A leaf whose value an engine supplies.</summary>
internal abstract record Variable : Formula;

/// <summary>The local density of a species: n / Ω in a patch.</summary>
internal sealed record Density(int Species) : Variable;

/// <summary>
/// The kernel-weighted count of the <em>other</em> individuals of a species, over V; for a field, the kernel-weighted
/// integral of its density. <paramref name="Radius"/> is the kernel's radius as it was written, for printing.
/// </summary>
internal sealed record Neighbours(int Species, Kernel Kernel, Formula Radius) : Variable;

/// <summary>A coordinate, from 0 to the box's length. It occurs in starts only.</summary>
internal sealed record Position(int Axis) : Variable;
